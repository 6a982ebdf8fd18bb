// node replay.js <file> <start> <seconds> <repeats>: writes a recording to standard output, as a tagger's software would.
// It begins at the time `start`, takes `seconds`, and then sends a PTU file's records again as fast as they go.
import { openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { firstRecord } from './bare-loop.js';

const [path, start, seconds, repeats] = process.argv.slice(2).map((text, i) => (i > 0 ? Number(text) : text));
const [file, { size }, buffer] = [openSync(path, 'r'), statSync(path), Buffer.alloc(2 ** 20)];

function send(from, to) {
  for (let at = from; at < to; at += buffer.length)
    writeFileSync(1, buffer.subarray(0, readSync(file, buffer, 0, Math.min(buffer.length, to - at), at)));
}

for (let done = 0; done < size; await setTimeout(10)) {
  const due =
    Date.now() < start ? 0 : Math.min(size, Math.floor((size * (Date.now() - start)) / (1000 * seconds + 1e-9)));
  send(done, due);
  done = due;
}
// PTU counts overflows, so its records can follow themselves as one long recording.
for (let turn = 0; turn < repeats; turn++) send(firstRecord(path), size);
