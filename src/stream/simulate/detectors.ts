import { toSeconds } from '../../core/exact.js';
import { AFTERPULSE_DELAY } from '../../core/model/afterpulses.js';
import { type Afterpulsing, type Link, partyModel } from '../../core/model/model.js';
import { Random } from '../../core/numeric/random.js';
import { PARTIES } from '../../core/parties.js';
import { BATCH_SIZE, type TagBatch, type TagStream } from '../tags/batch.js';

/** A channel that makes another, or itself, fire too. */
export interface Crosstalk {
  from: number;
  to: number;
  probability: number;
  /** Seconds after the real tag. */
  delay: number;
}

/** What one channel does after it has fired. Times are in ticks. */
interface Response {
  deadTime: number;
  afterpulsing: Required<Afterpulsing>;
  crosstalk: Crosstalk[];
  /** Its own, so that what it records does not depend on which other channels are simulated. */
  random: Random;
}

/** A click that a recorded tag will cause. */
interface Echo {
  time: number;
  channel: number;
}

/** An afterpulse has its own at most this often, so that every chain ends. */
const MOST_CHAINED = 0.9;

/** Whether a link's detectors are blind, or fire again, after a tag. */
export function hasMemory({ model }: Link): boolean {
  return PARTIES.map((party) => partyModel(model, party)).some(
    ({ deadTime, afterpulsing }) => deadTime || afterpulsing?.probability,
  );
}

/**
 * What a link's detectors record of some clicks, which are in order of time. A detector is blind for a while after each
 * tag, whatever caused it, and only a recorded tag makes afterpulses and crosstalk. Echoes make no crosstalk.
 */
export function recorded(
  stream: TagStream,
  { model, detectors }: Link,
  crosstalk: Crosstalk[],
  seed: number,
): TagStream {
  const ticksOf = (seconds: number): number => Math.round(seconds / toSeconds(stream.tick));
  const all = detectors.map(({ party, channel }, i): Response => {
    const { deadTime = 0, afterpulsing: { probability = 0, delay = AFTERPULSE_DELAY } = {} } = partyModel(model, party);
    return {
      deadTime: ticksOf(deadTime),
      afterpulsing: { probability, delay: ticksOf(delay) },
      crosstalk: crosstalk.filter(({ from }) => from === channel).map((one) => ({ ...one, delay: ticksOf(one.delay) })),
      random: new Random(seed + (i + 1) * 2 ** 32),
    };
  });
  // Place 0 is for channels that are no detectors, such as a sync.
  const places = new Int16Array(2 ** 16);
  for (const [i, { channel }] of detectors.entries()) places[channel & 0xffff] = i + 1;
  const deadTimes = Float64Array.of(0, ...all.map(({ deadTime }) => deadTime));
  const readyAt = deadTimes.map(() => Number.NEGATIVE_INFINITY);
  const hasEchoes = crosstalk.length > 0 || all.some(({ afterpulsing }) => afterpulsing.probability > 0);

  const [times, channels] = [new Float64Array(BATCH_SIZE), new Int16Array(BATCH_SIZE)];
  /** The latest first. */
  const echoes: Echo[] = [];
  let [epoch, length] = [0n, 0];

  function expect(time: number, channel: number): void {
    if (places[channel & 0xffff] > 0)
      echoes.splice(echoes.findLastIndex((other) => other.time > time) + 1, 0, { time, channel });
  }

  function click(time: number, channel: number, isEcho: boolean): void {
    const place = places[channel & 0xffff];
    if (time < readyAt[place]) return;
    readyAt[place] = time + deadTimes[place];
    times[length] = time;
    channels[length++] = channel;
    if (hasEchoes && place > 0) echo(time, channel, all[place - 1], isEcho);
  }

  function echo(time: number, channel: number, response: Response, isEcho: boolean): void {
    const { random } = response;
    const { probability, delay } = response.afterpulsing;
    if (probability > 0 && random.uniform() < (isEcho ? Math.min(probability, MOST_CHAINED) : probability))
      expect(time + Math.round(delay * random.exponential()), channel);
    if (isEcho || response.crosstalk.length === 0) return;
    for (const one of response.crosstalk) if (random.uniform() < one.probability) expect(time + one.delay, one.to);
  }

  /** Records the echoes up to a time, and says whether there is room for more. */
  function catchUp(time: number): boolean {
    while (length < BATCH_SIZE && echoes.length > 0 && echoes[echoes.length - 1].time <= time) {
      const next = echoes.pop() as Echo;
      click(next.time, next.channel, true);
    }
    return length < BATCH_SIZE;
  }

  /** Goes on from one tag of a batch, and gives the first that found no room. */
  function take({ times: due, channels: on }: TagBatch, from: number): number {
    let i = from;
    for (; i < due.length && (!hasEchoes || catchUp(due[i])); i++) click(due[i], on[i], false);
    return i;
  }

  function taken(): TagBatch {
    const batch = { epoch, times: times.subarray(0, length), channels: channels.subarray(0, length) };
    length = 0;
    return batch;
  }

  async function* batches(): AsyncGenerator<TagBatch> {
    for await (const batch of stream.batches) {
      if (batch.times.length === 0) continue;
      // Times are exact only near their epoch, so the echoes before this batch keep that of the last.
      const step = Number(batch.epoch - epoch);
      while (!catchUp(step + batch.times[0]) || length > 0) yield taken();
      epoch = batch.epoch;
      for (let place = 0; place < readyAt.length; place++) readyAt[place] -= step;
      for (const one of echoes) one.time -= step;
      for (let i = 0; i < batch.times.length; yield taken()) i = take(batch, i);
    }
  }
  return { ...stream, batches: batches() };
}
