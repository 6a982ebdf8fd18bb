/** A table of counts for each lane that has any. */
export type ByLane = Float64Array[];

export function tableOf(tables: ByLane, lane: number, size: number): Float64Array {
  tables[lane] ??= new Float64Array(size);
  return tables[lane];
}

/** Memory that no count has touched stays unused. */
export function addCells(into: Float64Array, other: Float64Array): void {
  for (let cell = 0; cell < other.length; cell++) if (other[cell] > 0) into[cell] += other[cell];
}

export function addByLane(into: ByLane, other: ByLane): void {
  other.forEach((table, lane) => {
    addCells(tableOf(into, lane, table.length), table);
  });
}
