import { readFileSync } from 'node:fs';
import { MATRIX_NAMES } from '../../src/core/clicks/clicks.js';
import { times, toDecimal } from '../../src/core/exact.js';
import { matrix } from '../../src/core/numeric/arrays.js';
import { emptyLog } from '../../src/node/formats/log.js';
import { readPiece } from '../../src/node/formats/read.js';
import { inProject } from './files.js';

/** Tags are [channel, time] with the time a BigInt. */
export const REFERENCE_TAGS = readFileSync(inProject('fixtures', 'reference', 'frames.csv'), 'utf8')
  .trim()
  .split('\n')
  .slice(1)
  .map((line) => [Number(line.split(',')[0]), BigInt(line.split(',')[1])]);

export const csvOf = (tags) => `channel,time_ps\n${tags.map((tag) => `${tag.join(',')}\n`).join('')}`;
export const asText = (tags) => tags.map((tag) => tag.join(' '));
export const matricesOf = (clicks) => Object.fromEntries(MATRIX_NAMES.map((name) => [name, clicks[name]]));

/** A file's tags as "channel picoseconds", in its own order. */
export async function readAll(path, options = {}) {
  const log = emptyLog();
  const { tick, batches, format } = await readPiece({ path, options }, { log });
  const tags = [];
  const inPicoseconds = (ticks) => (tick.d === 1n ? ticks * tick.n : toDecimal(times(tick, ticks)));
  for await (const { epoch, times: offsets, channels } of batches) {
    for (let i = 0; i < offsets.length; i++) tags.push(`${channels[i]} ${inPicoseconds(epoch + BigInt(offsets[i]))}`);
  }
  return { tags, format: format.name, ...log };
}

/** Tags as a stream, cut into batches of the given sizes in turn. */
export function streamOf(tags, tick, sizes = [1000]) {
  async function* batches() {
    for (let from = 0, cut = 0; from < tags.length; cut++) {
      const epoch = tags[from][1];
      const wanted = Math.min(sizes[cut % sizes.length], tags.length - from);
      const [offsets, channels] = [[], []];
      for (; offsets.length < wanted; from++) {
        const offset = Number(tags[from][1] - epoch);
        if (Math.abs(offset) > 2 ** 51) break;
        offsets.push(offset);
        channels.push(tags[from][0]);
      }
      yield { epoch, times: new Float64Array(offsets), channels: new Int16Array(channels) };
    }
  }
  return { tick, batches: batches() };
}

/** The definition of framing, one BigInt at a time. Channels 1 to 6, and all times in one unit. */
export function naiveFrames(tags, { dimension, binSize, binWidth, guardBins, origin }) {
  const period = BigInt(dimension + guardBins) * binSize;
  const frames = new Map();
  for (const [channel, time] of tags) {
    const place = (((time - origin) % period) + period) % period;
    const [bin, lane] = [Number(place / binSize), (place % binSize) / binWidth];
    if (channel > 6 || bin >= dimension || lane >= binSize / binWidth) continue;
    const key = `${time - place} ${lane}`;
    if (!frames.has(key)) frames.set(key, [[], []]);
    frames.get(key)[channel > 3 ? 1 : 0].push({ outcome: (channel - 1) % 3, bin });
  }
  const clicks = Object.fromEntries(MATRIX_NAMES.map((name) => [name, matrix(dimension, () => 0)]));
  const tallies = { kept: 0, singleSided: 0, multiClick: 0 };
  for (const [alice, bob] of frames.values()) {
    const kind =
      alice.length > 1 || bob.length > 1 ? 'multiClick' : alice.length + bob.length === 1 ? 'singleSided' : 'kept';
    tallies[kind]++;
    if (kind === 'kept') clicks[MATRIX_NAMES[3 * alice[0].outcome + bob[0].outcome]][alice[0].bin][bob[0].bin]++;
  }
  return { clicks, tallies };
}
