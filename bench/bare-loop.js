import { closeSync, openSync, readSync } from 'node:fs';

/** The byte at which a PTU file's records start. */
export function firstRecord(path) {
  const [file, head] = [openSync(path, 'r'), Buffer.alloc(2 ** 14)];
  readSync(file, head);
  closeSync(file);
  return head.indexOf('Header_End') + 48;
}

/** Calls `use` with the 32-bit words of a file from `start`, a buffer at a time. */
export function readWords(path, start, use) {
  const file = openSync(path, 'r');
  const buffer = new Int32Array(2 ** 15);
  for (let position = start, bytes = 1; bytes > 0; position += bytes) {
    bytes = readSync(file, buffer, 0, buffer.byteLength, position);
    use(buffer, bytes >> 2);
  }
  closeSync(file);
}

/**
 * The yardstick: one fused loop that decodes and frames a sorted PTU file of timebin's own making, with channels 1 to 6
 * and one guard bin. It has no delays, no reordering, no tallies, no checks and no times past 2⁵³.
 */
export function bareLoop(path, d, binSize) {
  const counts = new Float64Array(9 * d * d);
  const period = (d + 1) * binSize;
  const saved = new Float64Array([0, -1, 0, 0, 0, 0, 0]);
  const scan = (words, length) => {
    let overflow = saved[0];
    let open = saved[1];
    let [alice, bob, aliceCell, bobCell] = [saved[2] | 0, saved[3] | 0, saved[4] | 0, saved[5] | 0];
    let tags = 0;
    for (let i = 0; i < length; i++) {
      const word = words[i];
      if (word < 0) {
        overflow += (word & 0x1ffffff) * 33554432;
        continue;
      }
      tags++;
      const time = overflow + (word & 0x1ffffff);
      const frame = Math.floor(time / period);
      const bin = ((time - frame * period) / binSize) | 0;
      if (bin >= d) continue;
      if (frame !== open) {
        if (alice === 1 && bob === 1) counts[aliceCell * 3 * d + bobCell]++;
        open = frame;
        alice = 0;
        bob = 0;
      }
      const input = word >> 25;
      if (input < 3) {
        alice++;
        aliceCell = input * d + bin;
      } else {
        bob++;
        bobCell = (input - 3) * d + bin;
      }
    }
    saved.set([overflow, open, alice, bob, aliceCell, bobCell, saved[6] + tags]);
  };
  readWords(path, firstRecord(path), scan);
  if (saved[2] === 1 && saved[3] === 1) counts[saved[4] * 3 * d + saved[5]]++;
  return { tags: saved[6], counts: [...counts] };
}
