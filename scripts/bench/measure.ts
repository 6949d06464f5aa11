// Interleaved rounds, medians, and ratios within one run.

/** Does the work and gives the milliseconds that one call took. */
export type Contender = () => Promise<number>;

/** Times `calls` calls in a row, in this process. */
export function timed(work: () => unknown, calls = 1): Contender {
  return async () => {
    const start = performance.now();
    for (let call = 0; call < calls; call++) {
      const result = work();
      if (result instanceof Promise) await result;
    }
    return (performance.now() - start) / calls;
  };
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function duration(ms: number): string {
  if (ms >= 1) return `${ms.toPrecision(ms >= 1000 ? 4 : 3)} ms`;
  return ms >= 0.001 ? `${(ms * 1000).toPrecision(3)} µs` : `${(ms * 1e6).toFixed(0)} ns`;
}

const WARM_UP_ROUNDS = 3;

/**
 * Each contender runs once a round, in a new order, so that none always finds the caches as the same
 * rival left them. Gives each one's times by round.
 */
export async function race(
  contenders: Record<string, Contender>,
  rounds: number,
): Promise<Record<string, number[]>> {
  const entries = Object.entries(contenders).map(([name, run]) => {
    return { name, run, times: [] as number[] };
  });
  for (let round = 0; round < WARM_UP_ROUNDS + rounds; round++) {
    for (const waiting = [...entries]; waiting.length > 0;) {
      const [{ run, times }] = waiting.splice(Math.floor(Math.random() * waiting.length), 1);
      times.push(await run());
    }
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, times.slice(WARM_UP_ROUNDS)]));
}

/** `within`: hostpulse takes at most that many times as long. `faster`: it is that many times as fast. */
export type Target = { within: number } | { faster: number };

export function report(label: string, figure: string, target?: string, met?: boolean): void {
  const verdict = target ? `target ${target}: ${met ? "met" : "MISSED"}` : "";
  console.log(`  ${label.padEnd(22)}${figure.padEnd(48)}${verdict}`.trimEnd());
}

export function heading(title: string): void {
  console.log(`\n${title}`);
}

/** Races hostpulse against its peers and prints the ratios. Gives hostpulse's median. */
export async function compare(
  title: string,
  hostpulse: Contender,
  peers: Record<string, [Contender, Target?]>,
  rounds = 21,
): Promise<number> {
  const rivals = Object.entries(peers).map(([name, [contender]]) => [name, contender]);
  const times = await race({ hostpulse, ...Object.fromEntries(rivals) }, rounds);
  heading(title);
  report("hostpulse", duration(median(times.hostpulse)));
  for (const [name, [, target]] of Object.entries(peers)) {
    // Round by round, since a shared machine's speed drifts.
    const speed = median(times[name].map((time, round) => time / times.hostpulse[round]));
    const time = duration(median(times[name])).padEnd(11);
    const ratio = speed < 1 || (target && "within" in target)
      ? `takes ${(1 / speed).toFixed(2)}x as long`
      : `is ${speed.toFixed(speed < 10 ? 2 : 1)}x as fast`;
    const figure = `${time}hostpulse ${ratio}`;
    if (!target) report(name, figure);
    else if ("within" in target) {
      report(name, figure, `${target.within}x as long`, 1 / speed <= target.within);
    } else report(name, figure, `${target.faster}x as fast`, speed >= target.faster);
  }
  return median(times.hostpulse);
}
