import { exactTime, type Ratio, toSeconds } from '../../core/exact.js';
import { type Link, pulsePeriod } from '../../core/model/model.js';
import { withParameters } from '../../core/model/parameters.js';
import { clamp, lowerBound, range } from '../../core/numeric/arrays.js';
import { PARTIES } from '../../core/parties.js';
import type { Detector } from '../../core/setups/detectors.js';
import { BATCH_SIZE, BATCH_SPAN, type TagBatch, type TagStream } from '../tags/batch.js';
import type { Emission, Emitter } from './emitter.js';
import { type ClickEvent, clickEvents, cumulativeShares } from './events.js';
import type { OpticalFaults } from './faults.js';

/** The events of pulsed qubits: half of the source's in each bin, and noise at any time. */
export function pulsedEvents(link: Link, detectors: Detector[], faults: OpticalFaults): ClickEvent[] {
  const quiet = PARTIES.flatMap((party) => [`${party}.backgroundRate`, `${party}.darkRate`].map((name) => [name, 0]));
  const source = withParameters(link, { pairRate: link.model.pairRate / 2, ...Object.fromEntries(quiet) });
  return [
    ...[0, 1].flatMap((bin) =>
      clickEvents(source, detectors, { ...faults, strayLight: {} }, bin).map((event) => ({ ...event, bin })),
    ),
    ...clickEvents(withParameters(link, { pairRate: 0 }), detectors, faults),
  ];
}

const pulseTicks = (link: Link, tick: Ratio): number => Math.round(pulsePeriod(link) / toSeconds(tick));

/** Two bins after each pump pulse. Photons arrive in the middle of their slots, of which the first starts at the origin. */
export function pulsedSource({ link, events, random, binSize, meanGap, jitter }: Emission, tick: Ratio): Emitter {
  const [step, shares] = [pulseTicks(link, tick), cumulativeShares(events)];
  const { origin = 0, binSize: slot } = link.framing;
  const first = (toSeconds(exactTime(origin)) + slot / 2) / toSeconds(tick);
  return {
    on: step,
    step,
    draw(firstBirth, end, { times, channels }) {
      let [birth, tags] = [firstBirth, 0];
      for (; birth < end && tags + 1 < times.length; birth += meanGap * random.exponential()) {
        const { clicks, bin } = events[lowerBound(shares, random.uniform())];
        const born = bin === undefined ? birth : step * Math.floor(birth / step) + first + bin * binSize;
        for (const { party, arm, channel } of clicks) {
          channels[tags] = channel;
          times[tags++] = Math.floor(born + arm * binSize + jitter[party] * random.normal());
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
