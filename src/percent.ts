/** `part` out of `whole`, from 0 to 100; 0 out of nothing. */
export function percentOf(part: number, whole: number): number {
  const share = part / whole;
  return share > 0 && whole > 0 ? Math.min(share, 1) * 100 : 0;
}
