import type { Lines } from '../../web/live/view.js';

/** Seconds: that a history reaches back, between its points, and without one before its lines break. */
const [LENGTH, STEP, GAP] = [300, 0.45, 3];

/** Seconds on this machine's clock. */
export const wallClock = (): number => performance.now() / 1000;

/** Some figures over the last minutes. */
export class History {
  private moments: { time: number; values: (number | null)[] }[] = [];

  /** Ignores figures that come too soon after the last. */
  add(values: (number | null)[]): void {
    const [time, last] = [wallClock(), this.moments.at(-1)?.time ?? Number.NEGATIVE_INFINITY];
    if (time - last < STEP) return;
    this.moments = this.moments.filter((moment) => moment.time > time - LENGTH);
    if (time - last > GAP && this.moments.length > 0) this.moments.push({ time: last + STEP, values: [] });
    this.moments.push({ time, values: values.map((value) => value && Number(value.toPrecision(6))) });
  }

  /** The figures from the index `first` on, under these names, against the seconds from now. */
  lines(names: string[], first = 0): Lines {
    const now = wallClock();
    return {
      x: this.moments.map(({ time }) => Number((time - now).toFixed(2))),
      series: names.map((name, i) => ({ name, y: this.moments.map(({ values }) => values[first + i] ?? null) })),
    };
  }
}
