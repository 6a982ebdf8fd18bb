import type { TableName } from '../../core/clicks/named.js';
import type { Tally } from '../../core/clicks/tally.js';
import { bestOf, range, sum } from '../../core/numeric/arrays.js';
import { SIFTED } from '../kernels/records/frames.js';
import type { FrameCounts } from './frame-counts.js';
import type { Raw } from './table.js';

/** Every table that a tally's counter has, by name. Those of a lane have its number after it. */
export function tablesOf({ kind }: Tally, raw: Raw): [name: string, table: Float64Array][] {
  if (raw instanceof Float64Array) return [[kind, raw]];
  const tables: [string, Float64Array][] = [
    ['cells', raw.cells],
    ['kinds', raw.kinds],
  ];
  raw.lanes.forEach((table, lane) => {
    tables.push([`lane ${lane}`, table]);
  });
  raw.sifted?.forEach((table, lane) => {
    tables.push([`crosses ${lane}`, table.subarray(0, SIFTED)], [`dropped ${lane}`, table.subarray(SIFTED)]);
  });
  return tables;
}

/** A table that counts are made of, with the name that it has among its counter's. */
export interface UsedTable {
  name: TableName;
  source: string;
  table: Float64Array;
}

/** After a sync the source is pulsed and a lane can tell the bin, so only the fullest of the whole run gives rounds. */
export function onlyLane({ framing }: Tally, { lanes }: FrameCounts): number | undefined {
  if (framing.sync === undefined || lanes.length === 0) return undefined;
  return bestOf(range(lanes.length), (i) => sum(lanes[i] ?? []));
}

export function usedTables(tally: Tally, raw: Raw): UsedTable[] {
  const all = new Map(tablesOf(tally, raw));
  const used = (name: TableName, source: string = name, size = 0): UsedTable => ({
    name,
    source,
    table: all.get(source) ?? new Float64Array(size),
  });
  if (raw instanceof Float64Array) return [used(tally.kind as TableName)];
  if (!raw.sifted) return [used('cells'), used('kinds')];
  const only = onlyLane(tally, raw);
  const lane = only ?? 0;
  return [
    used('cells'),
    used('kinds'),
    used('crosses', `crosses ${lane}`, SIFTED),
    used('dropped', `dropped ${lane}`, raw.cells.length),
    ...(raw.lanes.length > 0 ? [used(only === undefined ? 'laneBins' : 'lane', `lane ${lane}`)] : []),
  ];
}
