/** The first figure of a /proc/uptime. */
export function parseProcUptime(text: string | null): number | null {
  const figure = text?.match(/^\s*(\d+(?:\.\d+)?)(?:\s|$)/);
  return figure ? Number(figure[1]) : null;
}
