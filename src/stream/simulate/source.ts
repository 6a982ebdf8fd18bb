import { setImmediate } from 'node:timers/promises';
import { exactTime, type Ratio, roundIn, tickFor, toNumber } from '../../core/exact.js';
import { fibreSpread } from '../../core/model/fibre.js';
import { isPulsed, type Link, partyModel } from '../../core/model/model.js';
import { linkAt } from '../../core/model/profile.js';
import { sum } from '../../core/numeric/arrays.js';
import { Random } from '../../core/numeric/random.js';
import { perParty } from '../../core/parties.js';
import { turned } from '../../core/setups/interferometers.js';
import { BATCH_SIZE, BATCH_SPAN, partOf, type TagBatch, type TagStream } from '../tags/batch.js';
import type { Emitter } from './emitter.js';
import { clickEvents } from './events.js';
import { freeRunningSource } from './free-running.js';
import { gatedSource } from './gated.js';
import { pulsedSource } from './pulsed.js';

export interface SourceOptions {
  /** The bench as it really is. */
  link: Link;
  /** Seconds. */
  duration: number;
  seed: number;
  /** Seconds. Default binSize. */
  interferometerDelay?: number;
  /** The radians by which the phase turns, evenly, from the start to the end. */
  phaseSweep?: number;
  /** Extra clicks a second, by channel. */
  strayLight?: Record<string, number>;
  /** Hears how much of the duration is done, from 0 to 1. */
  onProgress?: (share: number) => void;
}

/** Birth times are doubles counted from an epoch that moves on at this distance, so they keep 12 bits of fraction. */
const BLOCK = 2 ** 40;

/** Picoseconds, as a real tagger gives, unless the bin edges lie between them. */
function simulatedTick({ framing: { binSize, binWidth = binSize } }: Link): Ratio {
  return tickFor([binSize, binWidth].map(exactTime));
}

/** A source whose phase turns, or whose link has a profile, is set anew this many times. */
const SETTINGS = 2000;

/** The source at one phase, and the mean ticks between its events. */
function emitterOf(options: SourceOptions, tick: Ratio, random: Random): Emitter & { meanGap: number } {
  const { link, strayLight, interferometerDelay = link.framing.binSize } = options;
  const perSecond = 1e12 / toNumber(tick);
  const events = clickEvents(link, strayLight);
  const binSize = Number(roundIn(exactTime(interferometerDelay), tick));
  const meanGap = perSecond / sum(events.map(({ rate }) => rate));
  const jitter = perParty((party) => partyModel(link.model, party).jitter * perSecond);
  const dispersion = perParty(
    (party) => fibreSpread(partyModel(link.model, party).fibre, link.model.bandwidth) * perSecond,
  );
  const source = isPulsed(link) ? pulsedSource : link.model.kind === 'paper' ? gatedSource : freeRunningSource;
  return { ...source({ link, events, random, binSize, meanGap, jitter, dispersion }, tick), meanGap };
}

/** The same tags in fewer batches. A dim source has a tag or two in a block, and each batch costs every later stage alike. */
async function* coalesced(batches: AsyncIterable<TagBatch>): AsyncGenerator<TagBatch> {
  const held = { epoch: 0n, times: new Float64Array(BATCH_SIZE), channels: new Int16Array(BATCH_SIZE) };
  let length = 0;
  for await (const { epoch, times, channels } of batches) {
    if (length + times.length > BATCH_SIZE || Number(epoch - held.epoch) > BATCH_SPAN / 4) {
      if (length > 0) yield partOf(held, 0, length);
      [held.epoch, length] = [epoch, 0];
    }
    const shift = Number(epoch - held.epoch);
    held.channels.set(channels, length);
    for (const time of times) held.times[length++] = time + shift;
  }
  if (length > 0) yield partOf(held, 0, length);
}

/** The clicks of an ideal tagger, nearly in order of time. All kinds of source draw the same events. */
export function idealTags(options: SourceOptions): TagStream {
  const { link, duration, seed, onProgress, phaseSweep = 0 } = options;
  const tick = simulatedTick(link);
  const random = new Random(seed);
  const emitterAt = (share: number): ReturnType<typeof emitterOf> => {
    const now = linkAt(link, (link.profile?.[0].time ?? 0) + share * duration);
    return emitterOf({ ...options, link: phaseSweep ? turned(now, phaseSweep * share) : now }, tick, random);
  };
  const [steady, isChanging] = [emitterAt(0), phaseSweep !== 0 || link.profile];
  const { on, step, meanGap } = steady;
  const steps = roundIn(exactTime(duration), tick) / BigInt(step);
  const block = isChanging ? Math.min(BLOCK, (Number(steps) * on) / SETTINGS) : BLOCK;

  /** The birth that comes a `gap` after some time past `done` steps. Along a profile, one that outlasts a setting is drawn again. */
  function birthAfter(done: bigint, time: number, gap: number): number {
    let [from, wait] = [time, gap];
    while (link.profile && wait > block && from < Number(steps - done) * on) {
      from += block;
      wait = emitterAt((Number(done) + from / on) / Number(steps)).meanGap * random.exponential();
    }
    return from + wait;
  }

  async function* batches(): AsyncGenerator<TagBatch> {
    const out = { times: new Float64Array(BATCH_SIZE), channels: new Int16Array(BATCH_SIZE) };
    let birth = birthAfter(0n, 0, meanGap * random.exponential());
    for (let done = 0n, made = 1; birth < Number(steps - done) * on; made++) {
      const skipped = Math.floor(birth / on);
      done += BigInt(skipped);
      const [share, end] = [Number(done) / Number(steps), Math.min(Number(steps - done) * on, on + block)];
      const { draw, meanGap: gap } = isChanging ? emitterAt(share) : steady;
      // A birth that was drawn just before the link went dark has no event to be.
      const [length, next] = Number.isFinite(gap) ? draw(Math.max(0, birth - skipped * on), end, out) : [0, gap];
      birth = link.profile && next > end + block ? birthAfter(done, end, next - end) : next;
      yield {
        epoch: done * BigInt(step),
        times: out.times.subarray(0, length),
        channels: out.channels.subarray(0, length),
      };
      onProgress?.(share);
      if (made % 64 === 0) await setImmediate();
    }
  }
  const isDim = meanGap * BATCH_SIZE > 16 * BLOCK;
  return { tick, batches: isDim ? coalesced(batches()) : batches() };
}
