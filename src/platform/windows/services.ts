// Services, from the service control manager. Drivers are left out.

import { allocate } from "../../ffi/library.ts";
import { Struct } from "../../ffi/struct.ts";
import type { Service } from "../../types/system.ts";
import { C } from "./constants.ts";
import type { Windows } from "./context.ts";
import { STRUCTS } from "./layouts.ts";
import { Cell, type Handle, offsetIn, records } from "./native.ts";
import { silentFailure } from "./status.ts";
import { decodeWideString, encodeWideString } from "./wide.ts";

/** The largest reply that the manual allows for EnumServicesStatusEx. */
const LIST_BYTES = 256 * 1024;
/** The largest reply that the manual allows for QueryServiceConfig. */
const CONFIG_BYTES = 8 * 1024;

const STATUSES: Readonly<Record<number, string>> = {
  [C.SERVICE_STOPPED]: "stopped",
  [C.SERVICE_START_PENDING]: "start-pending",
  [C.SERVICE_STOP_PENDING]: "stop-pending",
  [C.SERVICE_RUNNING]: "running",
  [C.SERVICE_CONTINUE_PENDING]: "continue-pending",
  [C.SERVICE_PAUSE_PENDING]: "pause-pending",
  [C.SERVICE_PAUSED]: "paused",
};

const START_TYPES: Readonly<Record<number, string>> = {
  [C.SERVICE_BOOT_START]: "boot",
  [C.SERVICE_SYSTEM_START]: "system",
  [C.SERVICE_AUTO_START]: "automatic",
  [C.SERVICE_DEMAND_START]: "manual",
  [C.SERVICE_DISABLED]: "disabled",
};

type Listed = Pick<Service, "name" | "displayName" | "status" | "pid">;
type Settings = Omit<Service, keyof Listed>;

/** The text that a pointer within a reply leads to. Null if there is none, or it is empty. */
function textIn(reply: Uint8Array, address: bigint): string | null {
  return address === 0n ? null : decodeWideString(reply.subarray(offsetIn(reply, address))) || null;
}

function listServices(windows: Windows, manager: Handle): Listed[] {
  const [reply, resume] = [allocate(LIST_BYTES), new Cell()];
  const listed: Listed[] = [];
  for (let isLast = false; !isLast;) {
    const [needed, count] = [new Cell(), new Cell()];
    isLast = windows.advapi32().EnumServicesStatusExW(
      manager,
      C.SC_ENUM_PROCESS_INFO,
      C.SERVICE_WIN32,
      C.SERVICE_STATE_ALL,
      reply,
      reply.length,
      needed.bytes,
      count.bytes,
      resume.bytes,
      null,
    ) !== 0;
    // A list that goes on also fails, but with a part of it and the place to resume at.
    if (!isLast && (count.u32 === 0 || resume.u32 === 0)) {
      throw silentFailure("EnumServicesStatusExW");
    }
    for (const record of records(STRUCTS.service, reply, count.u32)) {
      const name = textIn(reply, record.bigint("name")) ?? "";
      const status = STATUSES[record.number("state")] ?? "unknown";
      listed.push({
        name,
        displayName: textIn(reply, record.bigint("displayName")) ?? name,
        status,
        // A stopped service has no process, whatever PID its record still shows.
        pid: status === "stopped" ? null : record.number("pid") || null,
      });
    }
  }
  return listed;
}

/** Each is null where the service refuses, has been removed, or lacks the file with its text. */
function settingsOf(windows: Windows, manager: Handle, name: string, reply: Uint8Array): Settings {
  const advapi32 = windows.advapi32();
  const settings: Settings = { startType: null, command: null, username: null, description: null };
  const service = advapi32.OpenServiceW(manager, encodeWideString(name), C.SERVICE_QUERY_CONFIG);
  if (service === 0n) return settings;
  try {
    const output = [reply, reply.length, new Cell().bytes] as const;
    if (advapi32.QueryServiceConfigW(service, ...output)) {
      const config = new Struct(STRUCTS.serviceConfig, reply);
      settings.startType = START_TYPES[config.number("startType")] ?? null;
      settings.command = textIn(reply, config.bigint("command"));
      settings.username = textIn(reply, config.bigint("account"));
    }
    if (advapi32.QueryServiceConfig2W(service, C.SERVICE_CONFIG_DESCRIPTION, ...output)) {
      settings.description = textIn(
        reply,
        new Struct(STRUCTS.serviceDescription, reply).bigint("text"),
      );
    }
    return settings;
  } finally {
    advapi32.CloseServiceHandle(service);
  }
}

export function services(windows: Windows): Service[] {
  const { OpenSCManagerW, CloseServiceHandle } = windows.advapi32();
  const manager = OpenSCManagerW(null, null, C.SC_MANAGER_ENUMERATE_SERVICE);
  if (manager === 0n) throw silentFailure("OpenSCManagerW");
  try {
    const reply = allocate(CONFIG_BYTES);
    return listServices(windows, manager)
      .map((service) => ({ ...service, ...settingsOf(windows, manager, service.name, reply) }));
  } finally {
    CloseServiceHandle(manager);
  }
}
