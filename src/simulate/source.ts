import { setImmediate } from 'node:timers/promises';
import { type Link, partyModel } from '../model/model.js';
import { recordOf, sum } from '../numeric/arrays.js';
import { Random } from '../numeric/random.js';
import { PARTIES } from '../parties.js';
import type { Detector } from '../setups/detectors.js';
import { BATCH_SIZE, type TagBatch, type TagStream } from '../tags/batch.js';
import { exactTime, FINE_TICK, isMultiple, PICOSECOND, type Ratio, roundIn, toNumber } from '../tags/exact.js';
import { clickEvents } from './events.js';
import type { OpticalFaults } from './faults.js';
import { freeRunningSource } from './free-running.js';
import { gatedSource } from './gated.js';

export interface SourceOptions extends OpticalFaults {
  link: Link;
  detectors: Detector[];
  /** Seconds. */
  duration: number;
  seed: number;
  /** Hears how much of the duration is done, from 0 to 1. */
  onProgress?: (share: number) => void;
}

/** Birth times are doubles counted from an epoch that moves on at this distance, so they keep 12 bits of fraction. */
const BLOCK = 2 ** 40;

/** Picoseconds, as a real tagger gives, unless the bin edges lie between them. */
function simulatedTick({ framing: { binSize, binWidth = binSize } }: Link): Ratio {
  return [binSize, binWidth].every((time) => isMultiple(exactTime(time), PICOSECOND)) ? PICOSECOND : FINE_TICK;
}

/** The clicks of an ideal tagger, nearly in order of time. Both kinds of source draw the same events. */
export function idealTags(options: SourceOptions): TagStream {
  const { link, detectors, duration, seed, onProgress, interferometerDelay = link.framing.binSize } = options;
  const tick = simulatedTick(link);
  const perSecond = 1e12 / toNumber(tick);
  const events = clickEvents(link, detectors, options);
  const random = new Random(seed);
  const binSize = Number(roundIn(exactTime(interferometerDelay), tick));
  const meanGap = perSecond / sum(events.map(({ rate }) => rate));
  const jitter = recordOf(PARTIES, (party) => partyModel(link.model, party).jitter * perSecond);
  const { on, step, draw } = (link.model.kind === 'paper' ? gatedSource : freeRunningSource)({
    link,
    events,
    random,
    binSize,
    meanGap,
    jitter,
  });
  const steps = roundIn(exactTime(duration), tick) / BigInt(step);

  async function* batches(): AsyncGenerator<TagBatch> {
    const out = { times: new Float64Array(BATCH_SIZE), channels: new Int16Array(BATCH_SIZE) };
    let birth = meanGap * random.exponential();
    for (let done = 0n, made = 1; birth < Number(steps - done) * on; made++) {
      const skipped = Math.floor(birth / on);
      done += BigInt(skipped);
      const [length, next] = draw(
        Math.max(0, birth - skipped * on),
        Math.min(Number(steps - done) * on, on + BLOCK),
        out,
      );
      birth = next;
      yield {
        epoch: done * BigInt(step),
        times: out.times.subarray(0, length),
        channels: out.channels.subarray(0, length),
      };
      onProgress?.(Number(done) / Number(steps));
      if (made % 64 === 0) await setImmediate();
    }
  }
  return { tick, batches: batches() };
}
