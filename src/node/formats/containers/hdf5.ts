import { resolve } from 'node:path';
import * as h5 from 'h5wasm/node';
import { causedBy, dataError, messageOf } from '../../../core/errors.js';
import { exactTime, type Ratio } from '../../../core/exact.js';
import { damaged } from '../format.js';
import { headingAt, type Sheet, textSheet } from '../tables/sheet.js';
import { statedUnit } from '../tables/stated-unit.js';
import { nominalTick, plausibleTime } from '../vendors/picoquant.js';
import { refuseTooMany, unreadableSheet } from './arrays.js';
import type { IsolatedFile } from './decoder-thread.js';
import { datasetSheets, typeOf } from './hdf5-dataset.js';

/** The attributes that MATLAB, PyTables and pandas add for themselves. */
const BOOKKEEPING =
  /^(MATLAB_|H5PATH$|Python\.|FIELD_\d|(CLASS|VERSION|TITLE|FLAVOR|NROWS|EXTDIM|PYTABLES_FORMAT_VERSION)$)/;

function attributesOf(item: h5.Dataset | h5.Group): [name: string, value: string][] {
  if (item.attrs.pandas_type || item.attrs.index_kind) return [];
  const own = Object.entries(item.attrs).filter(([name]) => !BOOKKEEPING.test(name));
  return own.map(([name, { shape, json_value: value }]) => [
    name,
    shape?.some((length) => length > 1) ? '' : String(value),
  ]);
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
    throw /truncated/.test(messageOf(error))
      ? causedBy(error, damaged(file.name, 'the HDF5 file is cut short'))
      : error;
  }
  const format = root.attrs.format_name?.json_value ?? (root.get('format_name') as h5.Dataset | null)?.json_value;
  let count = 0;
  return format === 'Photon-HDF5'
    ? photonSheets(file, root)
    : groupSheets(file, '', root, () => refuseTooMany(file, ++count));
}
