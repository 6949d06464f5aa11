// The devices under /sys/class. A driver may answer any read with EIO, ENODATA or ENODEV, as when
// a radio is off (psutil's report 1104), so an attribute that cannot be read is null.

import type { Linux } from "../context.ts";

export interface Device {
  /** The names of its attributes, with numbers in order. */
  attributes(): string[];
  text(attribute: string): string | null;
  integer(attribute: string): number | null;
  /** The device that a link such as "device" leads to. */
  follow(link: string): Device;
}

/** Puts "temp2" before "temp10". */
function inOrder(names: string[] | null): string[] {
  const key = (name: string): string => name.replace(/\d+/g, (digits) => digits.padStart(9, "0"));
  return (names ?? []).sort((a, b) => key(a) < key(b) ? -1 : 1);
}

function deviceAt(linux: Linux, path: string): Device {
  const text = (attribute: string): string | null =>
    linux.files.optionalRecord(`${path}/${attribute}`)?.trim() || null;
  return {
    attributes: () => inOrder(linux.files.optionalList(path)),
    text,
    integer(attribute) {
      const digits = text(attribute) ?? "";
      return /^-?\d{1,19}$/.test(digits) ? Number(digits) : null;
    },
    follow: (link) => deviceAt(linux, `${path}/${link}`),
  };
}

export function devicesOf(linux: Linux, deviceClass: string, prefix = ""): Device[] {
  const directory = `${linux.sysRoot}/class/${deviceClass}`;
  return inOrder(linux.files.optionalList(directory))
    .filter((name) => name.startsWith(prefix))
    .map((name) => deviceAt(linux, `${directory}/${name}`));
}
