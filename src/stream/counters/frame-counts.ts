import { KINDS } from '../../core/clicks/named.js';
import { QUBIT_PLACES } from '../../core/clicks/qubits.js';
import type { FrameTallies } from '../../core/result/diagnostics.js';
import { addByLane, addCells, type ByLane } from './lanes.js';

/** What was amiss with the sync. */
export interface SyncFaults {
  /** Pulses that came while a frame was still running, and so started nothing. */
  skipped: number;
  /** Tags of a divided sync that came at no multiple of its period. */
  irregular: number;
}

/** What is counted where tags are grouped into coincidences, by frames or by a window. All of it adds. */
export interface FrameCounts {
  /** A 3d × 3d table. A row is 3·bin + outcome for Alice, and a column likewise for Bob. */
  cells: Float64Array;
  /** With several lanes: after a sync the same table for each, and otherwise one of the key rounds by lane and Alice's bin. */
  lanes: ByLane;
  /** What a sifter found, if the set-up gives a key. */
  sifted?: ByLane;
  tallies: FrameTallies;
  /** The coincidences by kind, and then by detector. */
  kinds: Float64Array;
  syncFaults: SyncFaults;
}

/** The cell of two of a qubit receiver's detectors. */
export function cellOf(alice: number, bob: number): number {
  const [row, column] = [QUBIT_PLACES[alice], QUBIT_PLACES[bob]];
  return 6 * (3 * row.bin + row.outcome) + 3 * column.bin + column.outcome;
}

export function emptyFrameCounts(dimension: number): FrameCounts {
  return {
    cells: new Float64Array(9 * dimension ** 2),
    lanes: [],
    tallies: { kept: 0, singleSided: 0, multiClick: 0 },
    kinds: new Float64Array(KINDS.length + 8),
    syncFaults: { skipped: 0, irregular: 0 },
  };
}

export function addFrameCounts(into: FrameCounts, other: FrameCounts): void {
  const { cells, lanes, sifted = [], tallies, kinds, syncFaults } = other;
  addCells(into.cells, cells);
  addByLane(into.lanes, lanes);
  addByLane(into.sifted ?? [], sifted);
  for (const name of ['kept', 'singleSided', 'multiClick'] as const) into.tallies[name] += tallies[name];
  for (const name of ['skipped', 'irregular'] as const) into.syncFaults[name] += syncFaults[name];
  addCells(into.kinds, kinds);
}
