import { buildForWindows, WINE_HEADERS } from "./wine.ts";

const source = (name: string) => new URL(`c/${name}.c`, import.meta.url);

/** The variable by which inside/support.ts finds the C programs and libraries, built on demand. */
export function programsEnv() {
  return {
    WINDOWS_PROGRAMS: buildForWindows({
      "subject.exe": [source("subject"), "-municode"],
      "witness.dll": [source("witness"), "-lntdll"],
      "big_machine.dll": [source("big_machine")],
      "peb32.dll": [source("peb32"), "-isystem", WINE_HEADERS],
    }),
  };
}
