import { type Matrix, matrix, recordOf } from '../numeric/arrays.js';
import { type Clicks, mapCounts } from './clicks.js';
import { addMatrices } from './counts.js';
import { laneCount } from './framing.js';
import { pairsOf } from './parts.js';
import { slotMatrices } from './slots.js';

const less = (all: Matrix, dropped?: Matrix): Matrix =>
  dropped ? matrix(all.length, (i, j) => Math.max(0, all[i][j] - dropped[i][j])) : all;

/** The counts of the rounds: the coincidences that are left when the `dropped` ones have gone. */
export function roundsOf(clicks: Clicks): Clicks {
  const { dropped = {}, parts, slots, ...rest } = clicks;
  if (parts) {
    if (!parts.some((run) => run.dropped)) return clicks;
    const sifted = parts.map(roundsOf);
    return { ...rest, cc: addMatrices(sifted.map(({ cc }) => cc)), parts: sifted };
  }
  if (Object.keys(dropped).length === 0) return clicks;
  if (!slots) return mapCounts(rest, (count, name, i, j) => Math.max(0, count - (dropped[name]?.[i][j] ?? 0)));
  const left = recordOf(pairsOf(clicks), (pair) => less(slots[pair] ?? [], dropped[pair]));
  return { ...rest, ...slotMatrices(left), slots: left };
}

/** How many lanes the rounds of some counts could have been taken from, of which one was: 1 unless a sync marks pulses. */
export function laneChoices({ sync, binSize = 1, binWidth, crossClicks }: Clicks): number {
  return sync !== undefined && crossClicks ? laneCount({ binSize, binWidth }) : 1;
}
