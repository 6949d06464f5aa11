// Figures for people. None depends on the locale, so that output is alike everywhere.

export { formatBytes as bytes } from "../../system/format_bytes.ts";

/** "1,048,576". */
export function count(value: number): string {
  return BigInt(Math.round(value)).toString().replace(/\B(?=(\d{3})+$)/g, ",");
}

/** "1 thread", "2 threads". */
export function counted(value: number, one: string, many = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : many}`;
}

export function percent(value: number): string {
  return `${value.toFixed(1)}%`;
}

function twoDigits(value: number): string {
  return String(value).padStart(2, "0");
}

/** The two largest units: "0.25s", "3m 07s", "2h 05m", "109d 00h". */
export function duration(seconds: number): string {
  if (seconds < 59.995) return `${seconds.toFixed(2)}s`;
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60), hours = Math.floor(minutes / 60);
  if (minutes < 60) return `${minutes}m ${twoDigits(whole % 60)}s`;
  if (hours < 24) return `${hours}h ${twoDigits(minutes % 60)}m`;
  return `${Math.floor(hours / 24)}d ${twoDigits(hours % 24)}h`;
}

export function frequency(megahertz: number): string {
  return megahertz < 999.5 ? `${megahertz.toFixed(0)} MHz` : `${(megahertz / 1000).toFixed(2)} GHz`;
}

function day(date: Date): string {
  return `${date.getFullYear()}-${twoDigits(date.getMonth() + 1)}-${twoDigits(date.getDate())}`;
}

/** "06:28:24", in the local time zone like the two below. */
export function timeOfDay(date: Date): string {
  return [date.getHours(), date.getMinutes(), date.getSeconds()].map(twoDigits).join(":");
}

/** "2012-10-10 06:28:24". */
export function instant(date: Date): string {
  return `${day(date)} ${timeOfDay(date)}`;
}

/** The time if that was today, otherwise the day. */
export function shortInstant(date: Date, now: Date = new Date()): string {
  return day(date) === day(now) ? timeOfDay(date) : day(date);
}

/** [0, 1, 2, 5] gives "0-2,5", as taskset(1) writes it. */
export function ranges(ascending: readonly number[]): string {
  const runs: [number, number][] = [];
  for (const value of ascending) {
    const run = runs.at(-1);
    if (run?.[1] === value - 1) run[1] = value;
    else runs.push([value, value]);
  }
  return runs.map(([first, last]) => first === last ? first : `${first}-${last}`).join(",");
}
