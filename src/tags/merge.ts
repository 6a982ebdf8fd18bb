import { LIMITS } from '../limits.js';
import { range, withRoom } from '../numeric/arrays.js';
import { least } from './exact.js';
import { tooManyWaiting } from './recover-order.js';
import { countBefore, END_OF_TIME, type Run } from './run.js';

/** Merges two ascending arrays into `out`, adding `shift` to the second. Which comes next is picked without a branch. */
function mergePair(a: Float64Array, b: Float64Array, shift: number, out: Float64Array): Float64Array {
  let [i, j] = [0, 0];
  while (i < a.length && j < b.length) {
    const first = a[i];
    const second = b[j] + shift;
    const takeFirst = +(first < second);
    out[i + j] = first * takeFirst + second * (1 - takeFirst);
    i += takeFirst;
    j += 1 - takeFirst;
  }
  out.set(a.subarray(i), i + j);
  for (; j < b.length; j++) out[a.length + j] = b[j] + shift;
  return out.subarray(0, a.length + b.length);
}

/** Merges several sequences of runs into one. */
export class RunMerger {
  private readonly queues: Run[][];
  private readonly untils: bigint[];
  private readonly buffers: Float64Array[] = [new Float64Array(0), new Float64Array(0)];
  private waiting = 0;

  /** `span` is how far a key may lie from its epoch. */
  constructor(
    tracks: number,
    private readonly span: number,
  ) {
    this.queues = range(tracks).map(() => []);
    this.untils = this.queues.map(() => -END_OF_TIME);
  }

  add(track: number, run: Run): void {
    this.untils[track] = run.until;
    this.waiting += run.keys.length;
    if (this.waiting > LIMITS.waitingTags) throw tooManyWaiting();
    if (run.keys.length > 0) this.queues[track].push({ ...run, keys: run.keys.slice() });
  }

  /** Everything that no track can still precede. */
  *drain(): Generator<Run> {
    const settled = least(this.untils);
    for (;;) {
      const queues = this.queues.filter((queue) => queue.length > 0);
      const epoch = least([settled, ...queues.map(([head]) => head.epoch + BigInt(Math.floor(head.keys[0])))]);
      if (epoch === settled) return;
      const until = least([settled, epoch + BigInt(this.span), ...queues.map(([head]) => head.until)]);

      let keys: Float64Array = new Float64Array(0);
      for (const queue of queues) {
        const [head] = queue;
        const taken = head.keys.subarray(0, countBefore(head, until));
        if (taken.length === 0) continue;
        this.buffers.reverse();
        this.buffers[0] = withRoom(this.buffers[0], keys.length + taken.length);
        keys = mergePair(keys, taken, Number(head.epoch - epoch), this.buffers[0]);
        head.keys = head.keys.subarray(taken.length);
        if (head.keys.length === 0) queue.shift();
      }
      this.waiting -= keys.length;
      yield { epoch, keys, until };
    }
  }
}
