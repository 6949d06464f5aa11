import { buildForWindows, WINE_HEADERS } from "./wine.ts";

const source = (name: string) => new URL(`c/${name}.c`, import.meta.url);

/** The variable by which inside/support.ts finds the C programs and libraries, built on demand. */
export function programsEnv() {
  return {
    WINDOWS_PROGRAMS: buildForWindows({
      "subject.exe": [source("subject"), "-municode", "-lws2_32"],
      "witness.dll": [source("witness"), "-lntdll", "-lws2_32"],
      "big_machine.dll": [source("big_machine")],
      "office.dll": [source("office")],
      "peb32.dll": [source("peb32"), "-isystem", WINE_HEADERS],
    }),
  };
}
