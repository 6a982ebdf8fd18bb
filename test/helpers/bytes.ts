// Files built byte by byte from the vendors' layouts, independently of timebin's writers.

export const words = (list) => Buffer.from(Uint32Array.from(list).buffer);
export const longs = (list) =>
  Buffer.from(BigUint64Array.from(list, (value) => BigInt.asUintN(64, BigInt(value))).buffer);

/** A PTU header entry: an integer for a BigInt, a float for a number, and else text. */
export function ptuEntry(name, value) {
  const text =
    typeof value === 'string' ? Buffer.from(value.padEnd(8 * Math.ceil((value.length + 1) / 8), '\0'), 'latin1') : null;
  const entry = Buffer.alloc(48);
  entry.write(name);
  entry.writeInt32LE(-1, 32);
  entry.writeUInt32LE(
    { bigint: 0x10000008, number: 0x20000008, string: 0x4001ffff, undefined: 0xffff0008 }[typeof value],
    36,
  );
  if (typeof value === 'number') entry.writeDoubleLE(value, 40);
  else entry.writeBigInt64LE(text ? BigInt(text.length) : (value ?? 0n), 40);
  return text ? Buffer.concat([entry, text]) : entry;
}

export function ptuFile(type, records, entries = {}, arrange = (list) => list) {
  const all = {
    TTResultFormat_TTTRRecType: BigInt(type),
    TTResult_NumberOfRecords: BigInt(records.length),
    MeasDesc_GlobalResolution: 1e-12,
    MeasDesc_Resolution: 8e-12,
    ...entries,
  };
  const header = arrange(Object.entries(all).map(([name, value]) => ptuEntry(name, value)));
  return Buffer.concat([
    Buffer.from('PQTTTR\0\x001.0.00\0\0'),
    ...header,
    ptuEntry('Header_End', undefined),
    words(records),
  ]);
}

/** A HydraHarp-family record from its top seven bits and the rest. */
export const hydra = (kind, rest) => kind * 2 ** 25 + rest;

export function pt2File(mode, records) {
  const header = Buffer.alloc(728);
  header.write('PicoHarp 300');
  header.write('2.0', 16);
  for (const [at, value] of Object.entries({ 332: 32, 348: mode, 704: 1e7, 720: records.length }))
    header.writeInt32LE(value, Number(at));
  header.writeFloatLE(0.016, 584);
  return Buffer.concat([header, words(records)]);
}

/** Records are [channel, time, type, missed]. */
export function swabianFile(records) {
  return longs(
    records.flatMap(([channel, time, type = 0, missed = 0]) => [
      (BigInt(channel) << 32n) + BigInt(type + missed * 65_536),
      time,
    ]),
  );
}

export const QUTAG_HEADER = Buffer.from('\x87\xb3\x91\xfa'.padEnd(40, '\0'), 'latin1');
export const qutagRecords = (tags) =>
  Buffer.concat(tags.flatMap(([channel, time]) => [longs([time]), Buffer.from([channel - 1, 0])]));

export function npyFile(descr, shape, data, fortran = false) {
  const text = `{'descr': ${descr}, 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape.join(', ')},), }`;
  return Buffer.concat([Buffer.from(`\x93NUMPY\x01\x00\xb6\x00${text.padEnd(181)}\n`, 'latin1'), data]);
}
