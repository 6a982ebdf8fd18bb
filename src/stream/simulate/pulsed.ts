import { exactTime, type Ratio, toSeconds } from '../../core/exact.js';
import { type Link, pulsePeriod } from '../../core/model/model.js';
import { clamp, lowerBound, range } from '../../core/numeric/arrays.js';
import { BATCH_SIZE, BATCH_SPAN, type TagBatch, type TagStream } from '../tags/batch.js';
import type { Emission, Emitter } from './emitter.js';
import { cumulativeShares } from './events.js';

const pulseTicks = (link: Link, tick: Ratio): number => Math.round(pulsePeriod(link) / toSeconds(tick));

/** Pairs come with the pump's pulses. Photons arrive in the middle of their slots, of which the first starts at the origin. */
export function pulsedSource(
  { link, events, random, binSize, meanGap, jitter, dispersion }: Emission,
  tick: Ratio,
): Emitter {
  const [step, shares] = [pulseTicks(link, tick), cumulativeShares(events)];
  const { origin = 0, binSize: slot } = link.framing;
  const first = (toSeconds(exactTime(origin)) + slot / 2) / toSeconds(tick);
  const isDispersed = dispersion.alice !== 0 || dispersion.bob !== 0;
  return {
    on: step,
    step,
    draw(firstBirth, end, { times, channels }) {
      let [birth, tags] = [firstBirth, 0];
      for (; birth < end && tags + 1 < times.length; birth += meanGap * random.exponential()) {
        const { clicks, isSteady } = events[lowerBound(shares, random.uniform())];
        const born = isSteady ? birth : step * Math.floor(birth / step) + first;
        // The wavelengths of a pair are off in opposite directions.
        const detuning = isDispersed ? random.normal() : 0;
        for (const { party, lag, channel } of clicks) {
          const delay = lag * binSize + (party === 'alice' ? detuning : -detuning) * dispersion[party];
          channels[tags] = channel;
          times[tags++] = Math.floor(born + delay + jitter[party] * random.normal());
        }
      }
      return [tags, birth];
    },
  };
}

/** The sync tags of the pump, as the framing expects them. */
export function syncTags(link: Link, tick: Ratio, duration: number): TagStream {
  const { sync = 0, pulsesPerSync = 1, framesPerSync = 1 } = link.framing;
  const period = pulseTicks(link, tick) * pulsesPerSync * framesPerSync;
  const size = clamp(Math.floor(BATCH_SPAN / period), 1, BATCH_SIZE);
  async function* batches(): AsyncGenerator<TagBatch> {
    const [times, channels] = [Float64Array.from(range(size), (i) => i * period), new Int16Array(size).fill(sync)];
    const all = Math.ceil(duration / toSeconds(tick) / period);
    for (let done = 0; done < all; done += size) {
      const length = Math.min(size, all - done);
      yield {
        epoch: BigInt(done) * BigInt(period),
        times: times.subarray(0, length),
        channels: channels.subarray(0, length),
      };
    }
  }
  return { tick, batches: batches() };
}
