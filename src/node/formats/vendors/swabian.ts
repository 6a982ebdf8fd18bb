import { PICOSECOND } from '../../../core/exact.js';
import { range } from '../../../core/numeric/arrays.js';
import { AREA, kernels } from '../../../stream/kernels/runtime.js';
import { Workspace } from '../../../stream/kernels/workspace.js';
import { BATCH_SIZE } from '../../../stream/tags/batch.js';
import { viewOf, wordsOf } from '../../io/byte-reader.js';
import {
  badChannel,
  damaged,
  type Head,
  type RecordDecoder,
  runsForward,
  statedTick,
  type TagFile,
  type TagFormat,
} from '../format.js';
import { warn } from '../log.js';

export const RECORD_SIZE = 16;
const TYPES = { tag: 0, error: 1, overflowBegins: 2, overflowEnds: 3, missed: 4 };

function detect({ bytes }: Head): boolean {
  const view = viewOf(bytes);
  const records = range(Math.floor(bytes.length / RECORD_SIZE)).map((i) => RECORD_SIZE * i);
  const tags = records.filter((at) => bytes[at] === TYPES.tag);
  return (
    tags.length > 0 &&
    records.every((at) => bytes[at] <= TYPES.missed && bytes[at + 1] === 0) &&
    tags.every((at) => view.getUint16(at + 2) === 0 && Math.abs(view.getInt32(at + 4, true)) < 2 ** 15) &&
    tags.some((at) => view.getInt32(at + 4, true) !== 0) &&
    runsForward(
      tags.map((at) => Number(view.getBigInt64(at + 8, true))),
      1e9,
    )
  );
}

/** Notes a record that is no tag, in whatever container it was saved. */
export function noteSwabianEvent(
  { name, log }: TagFile,
  place: string,
  { type, time, missed }: { type: number; time: bigint; missed: number },
): void {
  if (type === TYPES.missed) log.missed += missed;
  else if (type === TYPES.error)
    warn(
      log,
      'tagger-error',
      `${name}: the tagger reported an error, after which times may be wrong. Check its clock input.`,
    );
  else if (type === TYPES.overflowBegins || type === TYPES.overflowEnds)
    log.outages.push({ time, begins: type === TYPES.overflowBegins });
  else throw damaged(`${name}, ${place}`, `${type} is not a Swabian record type`);
}

function decoder(file: TagFile, size = BATCH_SIZE): RecordDecoder {
  const workspace = file.reader.closesWith(new Workspace());
  const [times, channels] = [workspace.array(Float64Array, size), workspace.array(Int16Array, size)];

  function special(words: Int32Array, at: number, record: number): void {
    const type = words[at] & 0xff;
    if (type === TYPES.tag) throw badChannel(`${file.name}, record ${record}`, words[at + 1]);
    const time = (BigInt(words[at + 3]) << 32n) + BigInt(words[at + 2] >>> 0);
    noteSwabianEvent(file, `record ${record}`, { type, time, missed: words[at] >>> 16 });
  }

  return function* (bytes, first) {
    const { run, place, addressOf, get } = kernels();
    const [timesAt, channelsAt] = [addressOf(times, AREA.first), addressOf(channels, AREA.third)];
    const records = bytes.length / RECORD_SIZE;
    // After a special record another may be near, so only a few are copied in until they prove plain.
    for (let next = 0, most = records; next < records; ) {
      const count = Math.min(most, records - next);
      const { tags, disorder } = run.decodeSwabian({
        records: place(bytes.subarray(RECORD_SIZE * next, RECORD_SIZE * (next + count)), AREA.second),
        count,
        times: timesAt,
        channels: channelsAt,
      });
      if (tags === 0) special(wordsOf(bytes), 4 * next, first + next + 1);
      else {
        const epoch = viewOf(bytes).getBigInt64(RECORD_SIZE * next + 8, true);
        yield {
          epoch,
          times: get(timesAt, times.subarray(0, tags)),
          channels: get(channelsAt, channels.subarray(0, tags)),
          disorder,
        };
      }
      next += Math.max(1, tags);
      most = 16 + 4 * tags;
    }
  };
}

/** The 16-byte records that a Swabian Instruments Time Tagger dumps. */
export const swabian: TagFormat = {
  name: 'swabian',
  detect,
  open: async (file) => ({
    tick: statedTick(file, PICOSECOND),
    recordSize: RECORD_SIZE,
    hasLongBatches: true,
    decoder: (_, size) => decoder(file, size),
  }),
};
