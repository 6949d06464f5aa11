import { writeOut } from "../../../runtime/console.ts";
import { strftime } from "../../../platform/posix/strftime.ts";
import { bootTime } from "../../../uptime/uptime.ts";
import { known } from "./uptime.ts";

/** Intl has a zone's abbreviation only in locales that use it. These locales cover most zones. */
const ZONE_LOCALES = ["en-US", "en-GB", "en-AU", "en-IN", "en-CA", "en-ZA", "ja-JP"];

/** Appends the zone, unless it is in the text as a word: "-03" within "2026-03-01" is no zone. */
export function withZoneOnce(date: string, zone: string): string {
  const words: string[] = date.match(/[A-Za-z]+|(?<!\d)[+-]\d+/g) ?? [];
  const trimmed = date.replace(/^ +| +$/g, "");
  return zone === "" || words.includes(zone) ? trimmed : `${trimmed} ${zone}`;
}

/** Gives bytes, because the locale's encoding need not be UTF-8. */
function libcDate(date: Date): Uint8Array | null {
  const [text, zone] = ["%c", "%Z"].map((format) => strftime(format, date));
  if (!text || !zone) return null;
  const joined = withZoneOnce(String.fromCharCode(...text), String.fromCharCode(...zone));
  return Uint8Array.from(joined, (byte) => byte.charCodeAt(0));
}

function intlZone(date: Date): string {
  for (const locale of ZONE_LOCALES) {
    const parts = new Intl.DateTimeFormat(locale, { timeZoneName: "short" }).formatToParts(date);
    const name = parts.find(({ type }) => type === "timeZoneName")?.value ?? "";
    if (/^[A-Z]+$/.test(name)) return name;
  }
  // The tz database writes a zone that has no abbreviation as its offset: "-03", "+0545".
  return date.toTimeString().replace(/^.* GMT([+-]\d\d)(?:00|(\d\d)).*$/, "$1$2");
}

/** The nearest that the runtime comes to `%c %Z`, for Windows and where there is no FFI. */
function intlDate(date: Date): string {
  const format = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });
  // Intl reports the C locale as one of these.
  if (!/^(en-US|und)\b/.test(format.resolvedOptions().locale)) {
    return `${format.format(date)} ${intlZone(date)}`;
  }
  const [weekday, month, day, year, time] = date.toString().split(" ");
  return `${weekday} ${month} ${day.replace(/^0/, " ")} ${time} ${year} ${intlZone(date)}`;
}

export function printBootTime(): void {
  const date = known(bootTime());
  const encoder = new TextEncoder();
  const text = libcDate(date) ?? encoder.encode(intlDate(date));
  writeOut(Uint8Array.of(...encoder.encode("Booted: "), ...text, ...encoder.encode(".\n")));
}
