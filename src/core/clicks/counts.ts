import { addLists, type Matrix, matrix, recordOf, sum } from '../numeric/arrays.js';
import { PARTIES, type PerParty } from '../parties.js';
import { type ClickMatrices, MATRIX_NAMES, type MatrixName, type OutputPair } from './clicks.js';
import type { HistogramFacts } from './histogram.js';
import type { Peaks } from './peaks.js';
import { inOrder } from './steady.js';

/** What is counted in a stretch of time, by name. */
export interface Counts extends ClickMatrices {
  /** Seconds. */
  duration?: number;
  /** Seconds without any tag, which are not part of the duration. */
  pauses?: number;
  /** Where frames follow a sync, the pump pulses within the duration. */
  pulses?: number;
  /** Each party's tags, in the order of the set-up's outcomes. */
  singles?: PerParty<number[]>;
  peaks?: Peaks;
  /** A Franson bench's T_m, for m from −M to M: pairs of tags whose bins differ by m, averaged over frame origins. */
  overlaps?: Partial<Record<OutputPair, number[]>>;
  /** Pulsed qubits' coincidences in each pair of the three slots. */
  slots?: Partial<Record<OutputPair, Matrix>>;
  /** Seconds for which the toa detectors are blind after a tag, the shorter of the parties', where the tags show it. */
  deadTime?: number;
  /** The coincidences that are no rounds, in the shape of the matrices or of the slots. A matrix with none is absent. */
  dropped?: Partial<Record<MatrixName, Matrix>>;
  /** Those of the key basis that went for a dead time, and for being in another lane. The rest had a click in the guard. */
  droppedFor?: Record<'deadTime' | 'lanes', number>;
  /** The dead time, in seconds, that the rounds waited out after each party's clicks. */
  waited?: PerParty<number>;
  /** The frames in which a party clicked once in each basis, beside a key outcome of the other's and beside a test outcome. */
  crossClicks?: PerParty<number[]>;
  /** Each detector's coincidences, in a row for each stretch of time over which their shares were steady. */
  stretches?: Matrix;
  /** Without a sync, the key rounds of each lane by Alice's bin. */
  laneBins?: Matrix;
  /** Where any of the counts came from histograms, and not from tags. */
  histogram?: HistogramFacts;
  /** Whether any of the counts came from the simulator or a model. */
  simulated?: true;
}

interface Rule<Value> {
  merge(values: Value[]): Value;
  /** Whether it grows in proportion to the time. */
  grows: boolean;
  /** Whether counts that lack it had none. Otherwise they do not know it, and so neither does their sum. */
  isZeroIfAbsent?: boolean;
}

export function addMatrices(list: Matrix[]): Matrix {
  return matrix(list[0].length, (i, j) => list.reduce((total, own) => total + own[i][j], 0));
}

const adding = <Value>(merge: Rule<Value>['merge']): Rule<Value> => ({ merge, grows: true });

/** Adds under each name that any of the tables has. */
function addingByName<Value>(add: (list: Value[]) => Value): Rule<Partial<Record<string, Value>>> {
  return adding((tables) =>
    recordOf(
      MATRIX_NAMES.filter((name) => tables.some((table) => table[name])),
      (name) => add(tables.flatMap((table) => (table[name] ? [table[name]] : []))),
    ),
  );
}

const addingByParty = adding<PerParty<number[]>>((all) =>
  recordOf(PARTIES, (party) => addLists(all.map((own) => own[party]))),
);

const RULES: { [Name in keyof Required<Counts>]: Rule<Required<Counts>[Name]> } = {
  ...recordOf(MATRIX_NAMES, () => ({ ...adding(addMatrices), isZeroIfAbsent: true })),
  duration: adding<number>(sum),
  pauses: adding<number>(sum),
  pulses: adding<number>(sum),
  singles: addingByParty,
  peaks: addingByName(addLists),
  overlaps: addingByName(addLists),
  slots: addingByName(addMatrices),
  deadTime: { merge: (all) => Math.min(...all), grows: false },
  dropped: addingByName(addMatrices),
  droppedFor: adding((all) => recordOf(['deadTime', 'lanes'], (reason) => sum(all.map((own) => own[reason])))),
  waited: { merge: (all) => recordOf(PARTIES, (party) => Math.min(...all.map((own) => own[party]))), grows: false },
  crossClicks: addingByParty,
  stretches: { merge: (all) => inOrder(all.flat()), grows: false },
  laneBins: adding((all) => all[0].map((_, lane) => addLists(all.map((own) => own[lane])))),
  histogram: {
    merge: (all) => ({
      step: Math.max(...all.map(({ step }) => step)),
      reach: Math.min(...all.map(({ reach }) => reach)),
    }),
    grows: false,
    isZeroIfAbsent: true,
  },
  simulated: { merge: () => true, grows: false, isZeroIfAbsent: true },
};
const NAMES = Object.keys(RULES) as (keyof Counts)[];

/** Merges each name by its rule. Whatever else the first holds is kept. */
export function mergeCounts<Own extends Counts>(all: Own[]): Own {
  const merged: Partial<Record<keyof Counts, unknown>> = { ...all[0] };
  for (const name of NAMES) {
    const { merge, isZeroIfAbsent } = RULES[name] as Rule<unknown>;
    const values = all.map((counts) => counts[name]).filter((value) => value !== undefined);
    if (values.length >= (isZeroIfAbsent ? 1 : all.length)) merged[name] = merge(values);
    else delete merged[name];
  }
  return merged as Own;
}

/** The same counts, with each number that grows changed in the light of the one in its place in `other`, or of 0. */
export function changeCounts<Own extends Counts>(
  counts: Own,
  change: (own: number, others: number) => number,
  other: Partial<Counts> = {},
): Own {
  const walk = (own: unknown, others: unknown): unknown => {
    if (typeof own === 'number') return change(own, (others as number | undefined) ?? 0);
    const at = (key: string | number): unknown => (others as Record<string, unknown> | undefined)?.[key];
    if (Array.isArray(own)) return own.map((value, i) => walk(value, at(i)));
    return Object.fromEntries(Object.entries(own as object).map(([key, value]) => [key, walk(value, at(key))]));
  };
  const growing = NAMES.filter((name) => RULES[name].grows && counts[name] !== undefined);
  return { ...counts, ...recordOf(growing, (name) => walk(counts[name], other[name])) };
}
