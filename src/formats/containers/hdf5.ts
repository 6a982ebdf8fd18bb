import { resolve } from 'node:path';
import * as h5 from 'h5wasm/node';
import { dataError, messageOf, quote } from '../../errors.js';
import { LIMITS } from '../../limits.js';
import { exactTime, type Ratio } from '../../tags/exact.js';
import { damaged } from '../format.js';
import { numberType } from '../tables/column.js';
import { type Block, headingAt, type Sheet, textSheet } from '../tables/sheet.js';
import { statedUnit } from '../tables/stated-unit.js';
import { nominalTick, plausibleTime } from '../vendors/picoquant.js';
import { type ArrayField, type ArrayLayout, arraySheets, type Grid, refuseTooMany, unreadableSheet } from './arrays.js';
import type { IsolatedFile } from './decoder-thread.js';

const CLASSES = { integer: 0, float: 1, string: 3, compound: 6, enumeration: 8 };
/** Deflate, shuffle, checksums, szip, n-bit and scale-offset. The others are plug-ins. */
const LAST_BUILT_IN_FILTER = 6;
const READ_BYTES = 2 ** 23;
/** The attributes that MATLAB, PyTables and pandas add for themselves. */
const BOOKKEEPING =
  /^(MATLAB_|H5PATH$|Python\.|FIELD_\d|(CLASS|VERSION|TITLE|FLAVOR|NROWS|EXTDIM|PYTABLES_FORMAT_VERSION)$)/;

function typeOf({ type, size, signed, vlen }: h5.Metadata, littleEndian = true): ArrayField['type'] {
  if (type === CLASSES.string) return vlen ? null : { kind: 'S', size, littleEndian };
  if (type === CLASSES.float) return numberType('f', size, littleEndian);
  return type === CLASSES.integer || type === CLASSES.enumeration
    ? numberType(signed ? 'i' : 'u', size, littleEndian)
    : null;
}

/** One plane's records, in whole chunks, since a chunk is unpacked anew for each read that touches it. */
function* recordsOf(
  { name }: IsolatedFile,
  dataset: h5.Dataset,
  { rows, axis, planes, recordSize }: Grid,
  plane: number,
): Generator<Uint8Array> {
  const { shape, chunks, size } = dataset.metadata;
  const filter = dataset.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (filter)
    throw dataError(
      name,
      `${quote(dataset.path)} is compressed with ${quote(filter.name || String(filter.id))}, which is not read`,
      'Save it with compression="gzip", or none',
    );
  if ((chunks ?? []).reduce((bytes, length) => bytes * length, size) > LIMITS.blockBytes)
    throw dataError(
      name,
      `the chunks of ${quote(dataset.path)} are over the limit of ${LIMITS.blockBytes} bytes`,
      'Save it in smaller chunks',
    );
  const chunk = Math.min(rows, chunks?.[axis] ?? 1);
  const step = chunk * Math.ceil(READ_BYTES / (chunk * recordSize));
  for (let from = 0; from < rows; from += step) {
    const count = Math.min(step, rows - from);
    const along = (own: number, across: (length: number) => number): bigint[] | null =>
      shape?.length ? shape.map((length, i) => BigInt(i === axis ? own : across(length))) : null;
    const pointer = h5.Module._malloc(count * recordSize);
    try {
      if (!pointer) throw new RangeError('out of memory');
      const [counts, offsets] = [along(count, (length) => length / planes), along(from, () => plane)];
      h5.Module.get_dataset_data(
        dataset.file_id,
        dataset.path,
        counts,
        offsets,
        along(1, () => 1),
        BigInt(pointer),
      );
      yield h5.Module.HEAPU8.slice(pointer, pointer + count * recordSize);
    } finally {
      h5.Module._free(pointer);
    }
  }
}

function attributesOf(item: h5.Dataset | h5.Group): [name: string, value: string][] {
  if (item.attrs.pandas_type || item.attrs.index_kind) return [];
  const own = Object.entries(item.attrs).filter(([name]) => !BOOKKEEPING.test(name));
  return own.map(([name, { shape, json_value: value }]) => [
    name,
    shape?.some((length) => length > 1) ? '' : String(value),
  ]);
}

function textListSheet(path: string, dataset: h5.Dataset, rows: number): Sheet {
  function* blocks(): Generator<Block> {
    for (let from = 0; from < rows; from += 2 ** 16) {
      const texts = [
        dataset.shape?.length ? dataset.slice([[from, from + 2 ** 16]]) : dataset.value,
      ].flat() as string[];
      yield { rows: texts.length, columns: [texts] };
    }
  }
  return { headings: [{ ...headingAt(path), rows }], blocks };
}

function datasetSheets(file: IsolatedFile, path: string, dataset: h5.Dataset, unit?: Ratio, names?: string[]): Sheet[] {
  const { metadata } = dataset;
  const shape = metadata.shape ?? [0];
  const matlabClass = dataset.attrs.MATLAB_class?.json_value;
  if (dataset.attrs.MATLAB_empty) return [textSheet(headingAt(path), [])];
  if (matlabClass === 'char' && metadata.total_size <= LIMITS.lineBytes)
    return [textSheet(headingAt(path), [String.fromCharCode(...(dataset.value as Uint16Array))])];
  if (metadata.type === CLASSES.string && metadata.vlen && shape.length < 2)
    return [textListSheet(path, dataset, shape[0] ?? 1)];
  if (metadata.virtual_sources || dataset.attrs.MATLAB_object_decode || matlabClass === 'cell')
    return [unreadableSheet(file, path, 'is a virtual dataset, or a MATLAB cell or object, which is not read')];
  const members =
    names?.map((name, i) => ({ ...metadata, name, offset: i * metadata.size })) ?? metadata.compound_type?.members;
  // The library turns big-endian data around, unless a record mixes both orders.
  const isMixed = members?.some(({ littleEndian }) => littleEndian);
  const layout: ArrayLayout = {
    fields: (members ?? [{ ...metadata, name: '', offset: 0 }]).map((member) => ({
      name: member.name,
      offset: member.offset,
      type: typeOf(member, !isMixed || member.littleEndian),
      unit,
    })),
    itemSize: metadata.size * (names?.length ?? 1),
    shape: names ? shape.slice(0, 1) : shape,
    fortranOrder: false,
  };
  return arraySheets(file, path, layout, (grid, plane) => recordsOf(file, dataset, grid, plane));
}

/** Photon-HDF5 keeps its tags in /photon_data, and its units below that. All else describes the experiment. */
function photonSheets(file: IsolatedFile, root: h5.File): Sheet[] {
  const value = (path: string): number | undefined => {
    const item = root.get(path);
    return item instanceof h5.Dataset ? Number(item.json_value) : undefined;
  };
  return root
    .keys()
    .filter((key) => /^photon_data\d*$/.test(key))
    .flatMap((group) => {
      if (value(`${group}/nanotimes_specs/time_reversed`))
        throw dataError(file.name, 'its nanotimes run backwards', 'Convert it to Photon-HDF5 0.4 or later');
      const time = (path: string): number => plausibleTime(file, path, value(`${group}/${path}`));
      const period = time('timestamps_specs/timestamps_unit');
      const keys = (root.get(group) as h5.Group).keys();
      // A sync period is measured, so all of its digits count.
      const units: Record<string, Ratio> = keys.includes('nanotimes')
        ? { timestamps: exactTime(period), nanotimes: nominalTick(time('nanotimes_specs/tcspc_unit')) }
        : { timestamps: nominalTick(period) };
      return keys.flatMap((key) => {
        const item = root.get(`${group}/${key}`);
        return item instanceof h5.Dataset ? datasetSheets(file, `${group}/${key}`, item, units[key]) : [];
      });
    });
}

/** pandas' fixed format keeps the columns of each type in one block, and their names beside it. */
function pandasSheets(file: IsolatedFile, path: string, group: h5.Group): Sheet[] {
  return group
    .keys()
    .filter((key) => /^block\d+_values$/.test(key))
    .flatMap((key) => {
      const [values, items] = [key, key.replace('values', 'items')].map((name) => group.get(name) as h5.Dataset);
      const names = [items.json_value].flat().map(String);
      const unit = statedUnit('unit', /64\[(\w+)/.exec(String(values.attrs.value_type?.json_value))?.[1] ?? '');
      if (values.shape?.[1] === names.length) return datasetSheets(file, path, values, unit, names);
      return names.map((name) =>
        unreadableSheet(file, `${path}/${name}`, 'holds Python objects', 'Save the table as Parquet'),
      );
    });
}

function groupSheets(file: IsolatedFile, path: string, group: h5.Group, visit: () => void): Sheet[] {
  if (group.attrs.pandas_type?.json_value === 'frame') return pandasSheets(file, path, group);
  const below = (name: string, above = path): string => (above ? `${above}/${name}` : name);
  const attributes = (item: h5.Dataset | h5.Group, at: string): Sheet[] =>
    attributesOf(item).map(([name, value]) => textSheet(headingAt(below(name, at)), [value]));
  const members = group
    .keys()
    .filter((key) => !/^(#\w+#|_i_table)$/.test(key))
    .flatMap((key) => {
      visit();
      const item = group.get_type(below(key, `/${path}`)) > h5.Module.H5G_DATASET ? null : group.get(key);
      if (item instanceof h5.Group) return groupSheets(file, below(key), item, visit);
      if (!(item instanceof h5.Dataset)) return [unreadableSheet(file, below(key), 'is a link, which is not followed')];
      const own = attributesOf(item);
      const units = own.flatMap(([name, value]) =>
        Number.isNaN(Number(value)) || typeOf(item.metadata)?.kind !== 'f' ? (statedUnit(name, value) ?? []) : [],
      );
      const others = attributes(item, below(key)).filter((_, i) => units.length !== 1 || !statedUnit(...own[i]));
      return [...datasetSheets(file, below(key), item, units.length === 1 ? units[0] : undefined), ...others];
    });
  return [...members, ...attributes(group, path)];
}

/** HDF5 as h5py, pandas, MATLAB 7.3 and Photon-HDF5 use it. */
export async function hdf5Sheets(file: IsolatedFile): Promise<Sheet[]> {
  (await h5.ready).activate_throwing_error_handler();
  let root: h5.File;
  try {
    root = new h5.File(resolve(file.name), 'r');
    file.opened.push(root);
  } catch (error) {
    throw /truncated/.test(messageOf(error)) ? damaged(file.name, 'the HDF5 file is cut short') : error;
  }
  const format = root.attrs.format_name?.json_value ?? (root.get('format_name') as h5.Dataset | null)?.json_value;
  let count = 0;
  return format === 'Photon-HDF5'
    ? photonSheets(file, root)
    : groupSheets(file, '', root, () => refuseTooMany(file, ++count));
}
