import { floorDivide, PICOSECOND } from '../../core/exact.js';
import { withRoom } from '../../core/numeric/arrays.js';
import { BATCH_SPAN, type TagBatch, type TagStream } from './batch.js';

/** A long time is passed as two exact parts, so that it rounds the same way wherever a batch starts. */
const RADIX = 2n ** 32n;

/** A batch's first tag lies `high` + `low` + `carry`/d picoseconds after the reference, and a tick is n/d of them. */
type Scale = Record<'high' | 'low' | 'carry' | 'n' | 'd', number>;

/** Moves tags, counted from the first, until one is too far from it to stay exact. Returns how many. */
function move(times: Float64Array, scale: Scale, shift: (time: number) => number, moved: Float64Array): number {
  const { high, low, carry, n, d } = scale;
  const first = times[0];
  const perRemainder = 1 / d;
  for (let i = 0; i < times.length; i++) {
    const product = (times[i] - first) * n + carry;
    if (i > 0 && Math.abs(product) > BATCH_SPAN) return i;
    const whole = Math.floor(product / d);
    moved[i] = whole + Math.floor((product - whole * d) * perRemainder + shift(high + (low + whole)) + 0.5);
  }
  return times.length;
}

/**
 * Puts a stream on another clock, in whole picoseconds. A tag that lies `time` after `reference` moves to
 * `newReference + time + shift(time)`.
 */
export function retime(
  { tick, batches: given }: TagStream,
  reference: bigint,
  newReference: bigint,
  shift: (time: number) => number,
): TagStream {
  async function* batches(): AsyncGenerator<TagBatch> {
    let moved: Float64Array = new Float64Array(0);
    for await (const { epoch, times, channels } of given) {
      moved = withRoom(moved, times.length);
      for (let from = 0, count = 0; from < times.length; from += count) {
        const exact = (epoch + BigInt(times[from])) * tick.n;
        const since = floorDivide(exact, tick.d) - reference;
        const low = since % RADIX;
        const carry = Number(exact - (since + reference) * tick.d);
        const scale = { high: Number(since - low), low: Number(low), carry, n: Number(tick.n), d: Number(tick.d) };
        count = move(times.subarray(from), scale, shift, moved);
        yield {
          epoch: newReference + since,
          times: moved.subarray(0, count),
          channels: channels.subarray(from, from + count),
        };
      }
    }
  }
  return { tick: PICOSECOND, batches: batches() };
}
