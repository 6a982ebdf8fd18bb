// Files in the formats that timebin reads but does not write, made from a Swabian dump of picosecond tags.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { firstRecord } from './bare-loop.js';

function records(tags, size, header, write) {
  const bytes = Buffer.alloc(header.length + size * tags.length);
  bytes.set(header);
  tags.forEach((tag, i) => {
    write(bytes, header.length + size * i, tag);
  });
  return bytes;
}

/** Returns a pipeline `source` and any `detectors` for each file that it writes. */
export function writeOtherFormats(folder, dump, ptu) {
  const raw = readFileSync(dump);
  const tags = Array.from({ length: raw.length / 16 }, (_, i) => ({
    channel: raw.readInt32LE(16 * i + 4),
    time: raw.readBigInt64LE(16 * i + 8),
  }));
  const file = (name, bytes) => {
    writeFileSync(join(folder, name), bytes);
    return join(folder, name);
  };
  const description = `{'descr': [('channel', '<i2'), ('time_ps', '<i8')], 'fortran_order': False, 'shape': (${tags.length},), }`;
  const npyHeader = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${description.padEnd(117)}\n`, 'latin1');
  const qutagHeader = Buffer.from('\x87\xb3\x91\xfa'.padEnd(40, '\0'), 'latin1');
  const legacyHeader = Buffer.alloc(800);
  legacyHeader.write('HydraHarp\0\0\0\0\0\0\x002.0');
  for (const [at, value] of [
    [332, 32],
    [340, 2],
    [664, 4],
  ])
    legacyHeader.writeInt32LE(value, at);

  const idq = (channel) =>
    file(
      `${channel}.bin`,
      records(
        tags.filter((tag) => tag.channel === channel),
        8,
        [],
        (bytes, at, { time }) => bytes.writeBigInt64LE(time, at),
      ),
    );
  const s15 = records(tags, 8, [], (bytes, at, { channel, time }) => {
    bytes.writeBigUInt64LE((((time * 256n) / 1000n) << 10n) | (channel <= 3 ? 1n : 2n), at);
  });
  const qutag = records(tags, 10, qutagHeader, (bytes, at, { channel, time }) =>
    bytes.writeUInt16LE(channel - 1, bytes.writeBigInt64LE(time, at)),
  );
  const npy = records(tags, 10, npyHeader, (bytes, at, { channel, time }) =>
    bytes.writeBigInt64LE(time, bytes.writeInt16LE(channel, at)),
  );
  return {
    'PTU, gzip': { source: { tags: file('tags.ptu.gz', gzipSync(readFileSync(ptu), { level: 1 })) } },
    HT2: {
      source: { tags: file('tags.ht2', Buffer.concat([legacyHeader, readFileSync(ptu).subarray(firstRecord(ptu))])) },
    },
    quTAG: { source: { tags: file('tags.qutag', qutag) } },
    NumPy: { source: { tags: file('tags.npy', npy) } },
    'S-Fifteen': { source: { tags: file('tags.ts', s15) }, detectors: { alice: { toa: 1 }, bob: { toa: 2 } } },
    'ID Quantique, six files': {
      source: { tags: Object.fromEntries([1, 2, 3, 4, 5, 6].map((channel) => [channel, idq(channel)])), format: 'idq' },
    },
  };
}
