// ntdll's calls are preferred because they return their status: a runtime may overwrite
// GetLastError between two FFI calls, so nothing here ever reads it.

import type { LibrarySpec } from "../../ffi/symbols.ts";

const STATUS = "u32";
const HANDLE = "usize";
const BOOL = "i32";

/** A handle, an information class, the buffer, its size, and where the size needed goes. */
const QUERY = { parameters: [HANDLE, "u32", "buffer", "u32", "buffer"], result: STATUS } as const;
/** Where the handle goes, the access wanted, OBJECT_ATTRIBUTES and CLIENT_ID. */
const OPEN = { parameters: ["buffer", "u32", "buffer", "buffer"], result: STATUS } as const;

export const NTDLL = {
  names: ["ntdll.dll"],
  symbols: {
    NtClose: { parameters: [HANDLE], result: STATUS },
    NtQuerySystemInformation: { parameters: ["u32", "buffer", "u32", "buffer"], result: STATUS },
    NtQuerySystemInformationEx: {
      parameters: ["u32", "buffer", "u32", "buffer", "u32", "buffer"],
      result: STATUS,
    },
    NtPowerInformation: { parameters: ["u32", "buffer", "u32", "buffer", "u32"], result: STATUS },

    NtOpenProcess: OPEN,
    NtOpenThread: OPEN,
    NtOpenProcessToken: { parameters: [HANDLE, "u32", "buffer"], result: STATUS },
    NtQueryInformationProcess: QUERY,
    NtQueryInformationThread: QUERY,
    NtQueryInformationToken: QUERY,
    NtReadVirtualMemory: {
      parameters: [HANDLE, "usize", "buffer", "usize", "buffer"],
      result: STATUS,
    },
    NtQueryVirtualMemory: {
      parameters: [HANDLE, "usize", "u32", "buffer", "usize", "buffer"],
      result: STATUS,
    },
    NtSetInformationProcess: { parameters: [HANDLE, "u32", "buffer", "u32"], result: STATUS },
    NtSuspendProcess: { parameters: [HANDLE], result: STATUS },
    NtResumeProcess: { parameters: [HANDLE], result: STATUS },
    NtTerminateProcess: { parameters: [HANDLE, "u32"], result: STATUS },

    NtOpenThreadToken: { parameters: [HANDLE, "u32", "u8", "buffer"], result: STATUS },
    NtSetInformationThread: { parameters: [HANDLE, "u32", "buffer", "u32"], result: STATUS },
    RtlImpersonateSelf: { parameters: ["u32"], result: STATUS },
    RtlAdjustPrivilege: { parameters: ["u32", "u8", "u8", "buffer"], result: STATUS },

    NtQueueApcThread: { parameters: [HANDLE, "usize", "usize", "usize", "usize"], result: STATUS },
    NtResumeThread: { parameters: [HANDLE, "buffer"], result: STATUS },
    NtTerminateThread: { parameters: [HANDLE, "u32"], result: STATUS },

    NtCreateEvent: { parameters: ["buffer", "u32", "buffer", "u32", "u8"], result: STATUS },
    NtSetEvent: { parameters: [HANDLE, "buffer"], result: STATUS },
    NtWaitForSingleObject: { parameters: [HANDLE, "u8", "buffer"], result: STATUS },
    NtWaitForMultipleObjects: {
      parameters: ["u32", "buffer", "u32", "u8", "buffer"],
      result: STATUS,
      nonblocking: true,
    },

    NtCreateJobObject: { parameters: ["buffer", "u32", "buffer"], result: STATUS },
    NtSetInformationJobObject: { parameters: [HANDLE, "u32", "buffer", "u32"], result: STATUS },
    NtAssignProcessToJobObject: { parameters: [HANDLE, HANDLE], result: STATUS },
    NtQueryInformationJobObject: QUERY,

    RtlDosPathNameToNtPathName_U_WithStatus: {
      parameters: ["buffer", "buffer", "buffer", "buffer"],
      result: STATUS,
    },
    RtlFreeUnicodeString: { parameters: ["buffer"], result: "void" },
    NtOpenFile: { parameters: ["buffer", "u32", "buffer", "buffer", "u32", "u32"], result: STATUS },
    NtQueryVolumeInformationFile: {
      parameters: [HANDLE, "buffer", "buffer", "u32", "u32"],
      result: STATUS,
    },
    NtQueryInformationFile: {
      parameters: [HANDLE, "buffer", "buffer", "u32", "u32"],
      result: STATUS,
    },
    NtDeviceIoControlFile: {
      // deno-fmt-ignore
      parameters: [HANDLE, HANDLE, "usize", "usize", "buffer", "u32", "buffer", "u32", "buffer", "u32"],
      result: STATUS,
    },
    NtQueryObject: QUERY,
    NtDuplicateObject: {
      parameters: [HANDLE, HANDLE, HANDLE, "buffer", "u32", "u32", "u32"],
      result: STATUS,
    },
  },
} as const satisfies LibrarySpec;

export const KERNEL32 = {
  names: ["kernel32.dll"],
  symbols: {
    GetTickCount64: { parameters: [], result: "u64" },
    QueryUnbiasedInterruptTime: { parameters: ["buffer"], result: BOOL },
    GlobalMemoryStatusEx: { parameters: ["buffer"], result: BOOL },
    GetCurrentProcessorNumberEx: { parameters: ["buffer"], result: "void" },
    GetSystemDirectoryW: { parameters: ["buffer", "u32"], result: "u32" },
    GetSystemPowerStatus: { parameters: ["buffer"], result: BOOL },

    GetModuleHandleW: { parameters: ["buffer"], result: HANDLE },
    GetProcAddress: { parameters: [HANDLE, "buffer"], result: "usize" },
    CreateThread: {
      parameters: ["buffer", "usize", "usize", "usize", "u32", "buffer"],
      result: HANDLE,
    },

    GetProcessHeap: { parameters: [], result: HANDLE },
    HeapSummary: { parameters: [HANDLE, "u32", "buffer"], result: BOOL, optional: true },
    HeapSetInformation: { parameters: [HANDLE, "u32", "buffer", "usize"], result: BOOL },
    HeapCompact: { parameters: [HANDLE, "u32"], result: "usize" },

    GetLogicalDrives: { parameters: [], result: "u32" },
    QueryDosDeviceW: { parameters: ["buffer", "buffer", "u32"], result: "u32" },
    GetDriveTypeW: { parameters: ["buffer"], result: "u32" },
    FindFirstVolumeW: { parameters: ["buffer", "u32"], result: "isize" },
    FindNextVolumeW: { parameters: [HANDLE, "buffer", "u32"], result: BOOL },
    FindVolumeClose: { parameters: [HANDLE], result: BOOL },
    GetVolumePathNamesForVolumeNameW: {
      parameters: ["buffer", "buffer", "u32", "buffer"],
      result: BOOL,
    },
    GetVolumeInformationW: {
      parameters: ["buffer", "buffer", "u32", "buffer", "buffer", "buffer", "buffer", "u32"],
      result: BOOL,
    },
    SetThreadErrorMode: { parameters: ["u32", "buffer"], result: BOOL },
  },
} as const satisfies LibrarySpec;

export const ADVAPI32 = {
  names: ["advapi32.dll"],
  symbols: {
    LookupAccountSidW: {
      parameters: ["buffer", "buffer", "buffer", "buffer", "buffer", "buffer", "buffer"],
      result: BOOL,
    },
    OpenSCManagerW: { parameters: ["buffer", "buffer", "u32"], result: HANDLE },
    EnumServicesStatusExW: {
      // deno-fmt-ignore
      parameters: [HANDLE, "u32", "u32", "u32", "buffer", "u32", "buffer", "buffer", "buffer", "buffer"],
      result: BOOL,
    },
    OpenServiceW: { parameters: [HANDLE, "buffer", "u32"], result: HANDLE },
    QueryServiceConfigW: { parameters: [HANDLE, "buffer", "u32", "buffer"], result: BOOL },
    QueryServiceConfig2W: { parameters: [HANDLE, "u32", "buffer", "u32", "buffer"], result: BOOL },
    CloseServiceHandle: { parameters: [HANDLE], result: BOOL },
  },
} as const satisfies LibrarySpec;

export const WTSAPI32 = {
  names: ["wtsapi32.dll"],
  symbols: {
    WTSEnumerateSessionsW: { parameters: [HANDLE, "u32", "u32", "buffer", "buffer"], result: BOOL },
    WTSQuerySessionInformationW: {
      parameters: [HANDLE, "u32", "u32", "buffer", "buffer"],
      result: BOOL,
    },
    WTSFreeMemory: { parameters: ["usize"], result: "void" },
  },
} as const satisfies LibrarySpec;

/** The table, its size, whether to sort, the address family, the kind of table, and 0. */
const SOCKET_TABLE = {
  parameters: ["buffer", "buffer", BOOL, "u32", "u32", "u32"],
  result: "u32",
} as const;

export const IPHLPAPI = {
  names: ["iphlpapi.dll"],
  symbols: {
    GetExtendedTcpTable: SOCKET_TABLE,
    GetExtendedUdpTable: SOCKET_TABLE,
    GetIfTable2: { parameters: ["buffer"], result: "u32" },
    GetUnicastIpAddressTable: { parameters: ["u16", "buffer"], result: "u32" },
    FreeMibTable: { parameters: ["usize"], result: "void" },
  },
} as const satisfies LibrarySpec;
