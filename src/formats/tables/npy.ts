import { dataError, messageOf, TimebinError } from '../../errors.js';
import { ByteReader, chunkSource, startsWith } from '../../io/byte-reader.js';
import { openBytes } from '../../io/open-bytes.js';
import { BATCH_SIZE, type TagBatch, type TagStream } from '../../tags/batch.js';
import type { Ratio } from '../../tags/exact.js';
import { damaged, isChannel, type TagFile, type TagFormat } from '../format.js';
import { warn } from '../log.js';
import { columnUnit, findColumns, requireColumns } from './column-names.js';
import { type Column, ColumnDecoder, columnValues } from './columns.js';
import { fieldColumn, NPY_MAGIC, type NpyArray, type NpyField, readNpyHeader } from './npy-array.js';

/** A column that is read piece by piece: a field of an array, one in every `stride` bytes from byte `start`. */
interface Strand {
  array: NpyArray;
  field: NpyField;
  stride: number;
  start: number;
}

interface Table {
  time: Strand;
  channel?: Strand;
  rows: number;
  unit: Ratio | null;
}

const SHAPES = 'Save a structured array with the fields channel and time_ps, or both as arrays in one .npz';

function strand(array: NpyArray, field = array.fields[0], stride = array.itemSize, start = 0): Strand {
  return { array, field, stride, start };
}

function columnOf({ array, field, stride, start }: Strand, bytes: Uint8Array): Column {
  return fieldColumn(array, field, bytes, stride, start);
}

/** Of two unnamed columns, the channel is the one with few small whole numbers. */
async function twoColumnTable(file: TagFile, strands: Strand[], rows: number): Promise<Table> {
  const distinct: number[] = [];
  for (const one of strands) {
    const bytes = await one.array.reader.peek(Math.min(rows, 1024) * one.stride);
    const values = columnValues(columnOf(one, bytes), Math.floor(bytes.length / one.stride));
    distinct.push(values.every(isChannel) ? new Set(values).size : Number.POSITIVE_INFINITY);
  }
  if (distinct[0] === distinct[1]) throw dataError(file.name, 'it is not clear which column is the channel', SHAPES);
  const [channel, time] = distinct[0] < distinct[1] ? strands : strands.toReversed();
  return { time, channel, rows, unit: null };
}

/** `again` opens the same array a second time, for columns that are stored one after the other. */
async function tableOf(file: TagFile, array: NpyArray, again: () => Promise<NpyArray>): Promise<Table> {
  const { fields, shape, itemSize } = array;
  if (shape.length === 1 && fields[0].name === '' && fields.length === 1)
    return { time: strand(array), rows: shape[0], unit: null };
  if (shape.length === 1) {
    const { time, channel, unit } = requireColumns(
      file.name,
      fields.map(({ name }) => name),
    );
    return {
      time: strand(array, fields[time]),
      channel: fields[channel] && strand(array, fields[channel]),
      rows: shape[0],
      unit,
    };
  }
  if (shape.length !== 2 || !shape.includes(2) || fields.length > 1) {
    throw dataError(file.name, `an array of shape (${shape.join(', ')}) is not a list of tags`, SHAPES);
  }
  const rows = shape[1] === 2 ? shape[0] : shape[1];
  if ((shape[1] === 2) !== array.fortranOrder) {
    return twoColumnTable(
      file,
      [0, itemSize].map((start) => strand(array, fields[0], 2 * itemSize, start)),
      rows,
    );
  }
  const second = await again();
  await second.reader.skip(rows * itemSize);
  return twoColumnTable(file, [strand(array), strand(second)], rows);
}

async function* readTable(
  file: TagFile,
  { time, channel, rows }: Table,
  decoder: ColumnDecoder,
): AsyncGenerator<TagBatch> {
  for (let done = 0; done < rows; ) {
    const wanted = Math.min(BATCH_SIZE, rows - done);
    const timeBytes = await time.array.reader.take(wanted * time.stride);
    const apart = channel && channel.array !== time.array;
    const channelBytes = apart ? await channel.array.reader.take(wanted * channel.stride) : timeBytes;
    const found = Math.floor(Math.min(timeBytes.length / time.stride, channelBytes.length / (channel ?? time).stride));
    yield* decoder.decode(columnOf(time, timeBytes), channel && columnOf(channel, channelBytes), found);
    done += found;
    if (found < wanted) {
      warn(
        file.log,
        'truncated',
        `${file.name}: the array ends after ${done} of its ${rows} rows. Those were read; copy the file again.`,
      );
      return;
    }
  }
}

/** Streams the table that `find` sets up. Whatever `find` adds to its list is closed at the end. */
async function openTable(file: TagFile, find: (opened: { close(): unknown }[]) => Promise<Table>): Promise<TagStream> {
  const opened: { close(): unknown }[] = [];
  const close = (): Promise<unknown> => Promise.all(opened.map((resource) => resource.close()));
  const explained = (error: unknown): unknown =>
    error instanceof TimebinError ? error : damaged(file.name, messageOf(error));
  async function* batches(table: Table, decoder: ColumnDecoder): AsyncGenerator<TagBatch> {
    try {
      yield* readTable(file, table, decoder);
    } catch (error) {
      throw explained(error);
    } finally {
      await close();
    }
  }
  try {
    const table = await find(opened);
    const decoder = new ColumnDecoder(file, columnOf(table.time, new Uint8Array(0)), columnUnit(file, table.unit));
    return { tick: decoder.tick, batches: batches(table, decoder) };
  } catch (error) {
    await close();
    throw explained(error);
  }
}

function plainPath({ name, size }: TagFile): string {
  if (size === null)
    throw dataError(name, 'these arrays cannot be read from a pipe or through gzip', 'Give the plain file');
  return name;
}

async function npyTable(file: TagFile, opened: { close(): unknown }[]): Promise<Table> {
  return tableOf(file, await readNpyHeader(file.reader), async () => {
    const { reader } = await openBytes(plainPath(file));
    opened.push(reader);
    return readNpyHeader(reader);
  });
}

async function npzTable(file: TagFile, opened: { close(): unknown }[]): Promise<Table> {
  const { zipMembers } = await import('./zip.js');
  const archive = await zipMembers(plainPath(file));
  opened.push(archive);
  const members = archive.members.filter(({ name }) => name.endsWith('.npy'));
  const open = (index: number): Promise<NpyArray> => {
    const reader = new ByteReader(`${file.name} (${members[index].name})`, chunkSource(members[index].chunks()));
    opened.push(reader);
    return readNpyHeader(reader);
  };
  const names = members.map(({ name }) => name.slice(0, -4));
  if (members.length === 1) {
    const table = await tableOf(file, await open(0), () => open(0));
    return { ...table, unit: table.unit ?? (table.channel ? null : findColumns(file.name, names).unit) };
  }
  const { time, channel, unit } = requireColumns(file.name, names);
  const arrays = [await open(time), await open(channel)];
  if (
    arrays.some(({ shape, fields }) => shape.length !== 1 || fields.length !== 1 || shape[0] !== arrays[0].shape[0])
  ) {
    throw dataError(file.name, `${names[time]} and ${names[channel]} are not flat arrays of one length`, SHAPES);
  }
  return { time: strand(arrays[0]), channel: strand(arrays[1]), rows: arrays[0].shape[0], unit };
}

export const numpy: TagFormat[] = [
  {
    name: 'npy',
    detect: ({ bytes }) => startsWith(bytes, NPY_MAGIC),
    open: (file) => openTable(file, (opened) => npyTable(file, opened)),
  },
  {
    name: 'npz',
    detect: ({ bytes }) => startsWith(bytes, 'PK\x03\x04'),
    open: (file) => openTable(file, (opened) => npzTable(file, opened)),
  },
];
