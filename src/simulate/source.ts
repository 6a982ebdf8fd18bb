import { setImmediate } from 'node:timers/promises';
import type { Detector } from '../clicks/detectors.js';
import { PARTIES } from '../clicks/setup.js';
import { jitterProbabilities } from '../model/jitter.js';
import { type Link, partyModel } from '../model/model.js';
import { sum } from '../numeric/arrays.js';
import { Random } from '../numeric/random.js';
import { BATCH_SIZE, type TagBatch, type TagStream } from '../tags/batch.js';
import { exactTime, FINE_TICK, isMultiple, PICOSECOND, type Ratio, roundIn, toNumber } from '../tags/exact.js';
import { clickEvents, picker } from './events.js';

export interface SourceOptions {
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
class ClickSource {
  readonly tick: Ratio;
  private readonly random: Random;
  private readonly pick: (uniform: number) => number;
  /** Per event, at 2·event + n for its n-th click. */
  private readonly clicks: {
    channel: Int16Array;
    arm: Uint8Array;
    isTsup: Uint8Array;
    party: Uint8Array;
    count: Uint8Array;
  };
  private readonly times = new Float64Array(BATCH_SIZE);
  private readonly channels = new Int16Array(BATCH_SIZE);
  private readonly binSize: number;
  private readonly meanGap: number;
  private readonly jitter: Float64Array;
  /** The next birth, in ticks from the epoch. A gated source counts only the time for which it is on. */
  private birth: number;

  constructor(private readonly options: SourceOptions) {
    const { link, detectors, seed } = options;
    this.tick = simulatedTick(link);
    const perSecond = 1e12 / toNumber(this.tick);
    const events = clickEvents(link, detectors);
    const column = (value: (click: (typeof events)[0]['clicks'][0]) => number): number[] =>
      events.flatMap(({ clicks }) => [value(clicks[0]), value(clicks[clicks.length - 1])]);
    this.clicks = {
      channel: Int16Array.from(column(({ channel }) => channel)),
      arm: Uint8Array.from(column(({ arm }) => arm)),
      isTsup: Uint8Array.from(column(({ outcome }) => Math.sign(outcome))),
      party: Uint8Array.from(column(({ party }) => PARTIES.indexOf(party))),
      count: Uint8Array.from(events, ({ clicks }) => clicks.length),
    };
    this.random = new Random(seed);
    this.pick = picker(events.map(({ rate }) => rate));
    this.binSize = Number(roundIn(exactTime(link.framing.binSize), this.tick));
    this.meanGap = perSecond / sum(events.map(({ rate }) => rate));
    this.jitter = Float64Array.from(PARTIES, (party) => partyModel(link.model, party).jitter * perSecond);
    this.birth = this.meanGap * this.random.exponential();
  }

  async *batches(): AsyncGenerator<TagBatch> {
    const { link, duration, onProgress } = this.options;
    const { dimension, guardBins } = link.framing;
    const gated = link.model.kind === 'paper';
    // The epoch moves in whole steps: ticks, or for a gated source frames, of which `on` ticks have births.
    const [on, step] = gated ? [dimension * this.binSize, (dimension + guardBins) * this.binSize] : [1, 1];
    const steps = roundIn(exactTime(duration), this.tick) / BigInt(step);
    for (let done = 0n, made = 1; this.birth < Number(steps - done) * on; made++) {
      const skipped = Math.floor(this.birth / on);
      done += BigInt(skipped);
      this.birth = Math.max(0, this.birth - skipped * on);
      const end = Math.min(Number(steps - done) * on, on + BLOCK);
      const length = gated ? this.fillGated(end, on, step) : this.fillFreeRunning(end);
      yield {
        epoch: done * BigInt(step),
        times: this.times.subarray(0, length),
        channels: this.channels.subarray(0, length),
      };
      onProgress?.(Number(done) / Number(steps));
      if (made % 64 === 0) await setImmediate();
    }
  }

  /** Both photons are born at one instant. A lone click needs no delay or jitter: it is at a random time anyway. */
  private fillFreeRunning(end: number): number {
    const { random, times, channels, jitter, binSize, meanGap, pick } = this;
    const { channel, arm, count } = this.clicks;
    let { birth } = this;
    let length = 0;
    for (; birth < end && length < BATCH_SIZE - 1; birth += meanGap * random.exponential()) {
      const event = pick(random.uniform());
      channels[length] = channel[2 * event];
      if (count[event] === 1) times[length++] = Math.floor(birth);
      else {
        times[length++] = Math.floor(birth + arm[2 * event] * binSize + jitter[0] * random.normal());
        channels[length] = channel[2 * event + 1];
        times[length++] = Math.floor(birth + arm[2 * event + 1] * binSize + jitter[1] * random.normal());
      }
    }
    this.birth = birth;
    return length;
  }

  /** The photons share a bin, and each has its own place in it. TSUP clicks in bin 0 or the guard are dropped. */
  private fillGated(end: number, on: number, period: number): number {
    const { random, times, channels, binSize, meanGap, pick } = this;
    const { channel, arm, isTsup, party, count } = this.clicks;
    const placers = [this.placer(0), this.placer(1)];
    let length = 0;
    for (; this.birth < end && length < BATCH_SIZE - 1; this.birth += meanGap * random.exponential()) {
      const event = pick(random.uniform());
      const frame = Math.floor(this.birth / on);
      for (let click = 2 * event; click < 2 * event + count[event]; click++) {
        const bin = Math.floor((this.birth - frame * on) / binSize) + arm[click];
        if (isTsup[click] && (bin === 0 || bin * binSize === on)) continue;
        channels[length] = channel[click];
        times[length++] = frame * period + bin * binSize + Math.floor(placers[party[click]]());
      }
    }
    return length;
  }

  /** A function giving a party's click time, from the start of its true bin. */
  private placer(index: number): () => number {
    const { random, binSize, jitter } = this;
    const { model, framing } = this.options.link;
    const given = partyModel(model, PARTIES[index]);
    if (given.early === undefined && given.late === undefined) {
      return () =>
        binSize * (model.jitterModel === 'centre' ? 0.5 : random.uniform()) + jitter[index] * random.normal();
    }
    const { early, late } = jitterProbabilities(model, PARTIES[index], framing.binSize);
    return () => {
      const draw = random.uniform();
      return binSize * (random.uniform() + (draw < early ? -1 : draw < early + late ? 1 : 0));
    };
  }
}

export function idealTags(options: SourceOptions): TagStream {
  const source = new ClickSource(options);
  return { tick: source.tick, batches: source.batches() };
}
