import { deadTimeOf } from '../../core/correlate/dead-time.js';
import { range, withRoom } from '../../core/numeric/arrays.js';
import { PARTIES, type PerParty, perParty } from '../../core/parties.js';
import type { AlignInput } from '../tags/align.js';
import { labelOf, type Run, SLOTS, timeAt } from '../tags/run.js';

/** The sample ends when each party has given this many tags, or after this many keys of any kind. */
const [TAGS, MOST_KEYS] = [2 ** 18, 2 ** 22];
/** A list of gaps has room for this many at first. */
const FEW_GAPS = 2 ** 13;
/** Fewer tags of a party tell nothing of the rest. */
const FEWEST = 200;

/** What the first tags of a run show of its detectors, in its time units. */
export interface ShownDeadTimes {
  /** For each of a party's outcomes, where gaps are missing. */
  each: PerParty<(number | null)[]>;
  /** The longest of those. Null where the party had too few tags to tell. */
  longest: PerParty<number | null>;
}

/** Gathers the gaps between each detector's first tags. The outcome does not depend on how the tags are cut into runs. */
export class DeadTimeSample {
  private readonly labels: PerParty<number[]>;
  private readonly channels: number[];
  /** The tags that each party has given, and then those of each label. */
  private readonly taken = new Int32Array(2 + SLOTS);
  /** By label: the gap before each tag, of which the first is none, and the last tag's time. */
  private readonly gaps: Float64Array[] = range(SLOTS).map(() => new Float64Array(0));
  private readonly last = new Float64Array(SLOTS);
  private first: bigint | null = null;
  private keys = 0;
  private known?: ShownDeadTimes;

  /** A gap under a `nanosecond` is shorter than any detector's dead time. */
  constructor(
    inputs: Pick<AlignInput, 'routes'>[],
    private readonly isWindowed: boolean,
    private readonly nanosecond: number,
  ) {
    const outcomes = range(isWindowed ? 4 : 3);
    this.labels = { alice: outcomes.map((i) => i + Number(!isWindowed)), bob: outcomes.map((i) => i + SLOTS / 2) };
    const routes = inputs.flatMap((input) => input.routes);
    this.channels = range(SLOTS).map((own) => routes.filter(({ label }) => label === own).length);
  }

  get isFull(): boolean {
    return this.keys === MOST_KEYS || this.taken[0] + this.taken[1] === 2 * TAGS;
  }

  push({ epoch, keys }: Run): void {
    if (keys.length === 0 || this.isFull) return;
    this.first ??= timeAt({ epoch, keys }, 0);
    const part = keys.subarray(0, MOST_KEYS - this.keys);
    this.append(part, Number(epoch - this.first));
    this.keys += part.length;
    this.known = undefined;
  }

  shown(): ShownDeadTimes {
    this.known ??= this.read();
    return this.known;
  }

  private append(keys: Float64Array, offset: number): void {
    const { taken, gaps, last, isWindowed } = this;
    for (let i = 0; i < keys.length; i++) {
      const label = labelOf(keys[i], SLOTS);
      if (taken[label >> 2] === TAGS || !(label || isWindowed)) continue;
      taken[label >> 2]++;
      const at = taken[2 + label]++;
      const time = Math.floor(keys[i]) + offset;
      if (at === gaps[label].length) gaps[label] = withRoom(gaps[label], at < FEW_GAPS ? FEW_GAPS : TAGS);
      gaps[label][at] = time - last[label];
      last[label] = time;
    }
  }

  private read(): ShownDeadTimes {
    const gaps = this.gaps.map((own, label) => own.subarray(1, this.taken[2 + label]));
    const each = perParty((party) => this.labels[party].map((label) => deadTimeOf(gaps[label], this.channels[label])));
    const longest = perParty((party) => {
      const [shown, tags] = [Math.max(...each[party].map((time) => time ?? 0)), this.taken[PARTIES.indexOf(party)]];
      if (shown > 0 || !this.isFull) return shown;
      if (tags < FEWEST) return null;
      // At a low rate too few gaps are missing to tell, but a dead time is no longer than the shortest of them.
      const shortest = Math.min(...this.labels[party].map((label) => leastOf(gaps[label])));
      return shortest >= this.nanosecond ? shortest : 0;
    });
    return { each, longest };
  }
}

function leastOf(values: Float64Array): number {
  let least = Number.POSITIVE_INFINITY;
  for (let i = 0; i < values.length; i++) if (values[i] < least) least = values[i];
  return least;
}
