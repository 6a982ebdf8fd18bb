import { AREA, KEYS_PER_CALL, kernels } from '../kernels/runtime.js';
import { countBefore, type Run, SLOTS } from '../tags/run.js';
import type { Counter, Share } from './counter.js';

/** Counts the tags of each label. */
export class SinglesCounter implements Counter<Float64Array> {
  readonly counts = new Float64Array(SLOTS);
  readonly margin = 0;

  constructor(private readonly share: Share) {}

  push(run: Run): void {
    const { run: call, place, integers } = kernels();
    const keys = run.keys.subarray(countBefore(run, this.share.from), countBefore(run, this.share.to));
    for (let from = 0; from < keys.length; from += KEYS_PER_CALL) {
      const part = keys.subarray(from, from + KEYS_PER_CALL);
      call.countLabels({ keys: place(part, AREA.first), count: part.length, out: AREA.second });
      for (let i = 0; i < 4 * SLOTS; i++) this.counts[i >> 2] += integers[AREA.second / 4 + i];
    }
  }

  finish(): void {}
}
