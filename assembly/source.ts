import { DrawFreeRunning, DrawFreeRunningResults } from '../src/stream/kernels/records/source';
import { argumentsOf, integer, resultsOf } from './call';
import { fillVariates, seed, uniform } from './random';
import { whole } from './whole';

/** As in src/stream/simulate/free-running.ts. */
const GUIDE_SIZE = 1024;
/** An event is five doubles (cumulative share, two delays, two jitters) and three int16 (two channels, clicks). */
const EVENT_SIZE: usize = 48;

/** Picks `count` events, lists their addresses at `out`, and returns how many are pairs. */
function pickEvents(events: usize, guide: usize, count: usize, out: usize): usize {
  let pairs: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const share = inline.always(uniform());
    let event = events + EVENT_SIZE * <usize>load<i32>(guide + 4 * <usize>whole(share * GUIDE_SIZE));
    while (share > load<f64>(event)) event += EVENT_SIZE;
    store<usize>(out + 4 * i, event);
    pairs += <usize>load<i16>(event, 44) - 1;
  }
  return pairs;
}

/**
 * Draws the clicks of up to `count` events of a free-running source, from `firstBirth` until `end`. Each kind of number
 * is drawn in a pass of its own, which leaves the last pass without a branch.
 */
export function drawFreeRunning(): void {
  const call = argumentsOf<DrawFreeRunning>();
  const events = integer<usize>(call.events);
  const guide = integer<usize>(call.guide);
  const firstBirth = call.firstBirth;
  const end = call.end;
  const meanGap = call.meanGap;
  const count = integer<usize>(call.count);
  const scratch = integer<usize>(call.scratch);
  const times = integer<usize>(call.times);
  const channels = integer<usize>(call.channels);
  seed(<u32>call.seedHigh, <u32>call.seedLow);
  const picks = scratch + 8 * count;
  let normals = picks + 4 * count;
  fillVariates(scratch, count, false);
  fillVariates(normals, 2 * pickEvents(events, guide, count, picks) + 2, true);

  let birth = firstBirth;
  let tags: usize = 0;
  for (let i: usize = 0; i < count && birth < end; i++) {
    const event = load<usize>(picks + 4 * i);
    const clicks = <usize>load<i16>(event, 44);
    const shifts = f64x2.add(v128.load(event, 8), f64x2.mul(v128.load(event, 24), v128.load(normals)));
    v128.store(times + 8 * tags, f64x2.floor(f64x2.add(f64x2.splat(birth), shifts)));
    store<i32>(channels + 2 * tags, load<i32>(event, 40));
    tags += clicks;
    normals += 16 * (clicks - 1);
    birth += meanGap * load<f64>(scratch + 8 * i);
  }
  const results = resultsOf<DrawFreeRunningResults>();
  results.tags = <f64>tags;
  results.nextBirth = birth;
}
