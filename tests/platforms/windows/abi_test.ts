import { NATIVE_ABI, PUBLISHED_ABI } from "../../../src/platform/windows/layouts.ts";
import {
  ADVAPI32,
  IPHLPAPI,
  KERNEL32,
  NTDLL,
  WTSAPI32,
} from "../../../src/platform/windows/symbols.ts";
import { testAbi } from "../support/abi.ts";
import { WINE_HEADERS } from "./wine.ts";

/** What a program sees of Windows. */
const SDK = [
  "winsock2.h",
  "ws2ipdef.h",
  "windows.h",
  "ntstatus.h",
  "winternl.h",
  "iphlpapi.h",
  "psapi.h",
  "winioctl.h",
  "wtsapi32.h",
];

/** As System Informer's phnt describes them. */
const IN_NO_HEADER = `
  enum { ProcessCommandLineInformation = 60 };
  typedef struct { HANDLE ProcessId; UNICODE_STRING ImageName; } SYSTEM_PROCESS_ID_INFORMATION;
  enum { IOCTL_AFD_GET_ADDRESS = 0x1202F, IOCTL_AFD_GET_REMOTE_ADDRESS = 0x1203F };
  enum { IoPriorityVeryLow, IoPriorityLow, IoPriorityNormal, IoPriorityHigh, IoPriorityCritical };
  typedef struct { ULONG DeviceNameLength; WCHAR DeviceName[1]; } FILE_VOLUME_NAME_INFORMATION;
  typedef struct {
    HANDLE HandleValue;
    SIZE_T HandleCount, PointerCount;
    ULONG GrantedAccess, ObjectTypeIndex, HandleAttributes, Reserved;
  } PROCESS_HANDLE_TABLE_ENTRY_INFO;
  typedef struct {
    ULONG_PTR NumberOfHandles, Reserved;
    PROCESS_HANDLE_TABLE_ENTRY_INFO Handles[1];
  } PROCESS_HANDLE_SNAPSHOT_INFORMATION;`;

for (const arch of ["x64", "arm64"] as const) {
  const target = { os: "win32", arch } as const;
  testAbi({
    target,
    includes: SDK,
    table: PUBLISHED_ABI,
    libraries: [KERNEL32, ADVAPI32, IPHLPAPI, WTSAPI32],
  });
  testAbi({
    target,
    label: "ntdll's unpublished calls and records",
    includeDirs: [WINE_HEADERS],
    includes: ["winternl.h"],
    // Without this, Wine's headers hide the members that Microsoft's hide.
    defines: ["__WINESRC__"],
    prelude: IN_NO_HEADER,
    table: NATIVE_ABI,
    libraries: [NTDLL],
    // Wine declares a BOOLEAN where Windows takes the enum WAIT_TYPE; the value is 1 in both.
    harmless: [
      "NtWaitForMultipleObjects is bound with (u32,buffer,u32,u8,buffer), but takes (i32,ptr,i8,i8,ptr)",
    ],
  });
}
