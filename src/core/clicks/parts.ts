import { addLists, type Matrix, matrix, recordOf, sum } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { type Clicks, MATRIX_NAMES, OUTPUT_PAIRS, type OutputPair } from './clicks.js';

/** The runs in some counts. Those of one setting are a run themselves. */
export function partsOf(clicks: Clicks): Clicks[] {
  return clicks.parts ?? [clicks];
}

/** The pairs of outputs that a run watched. */
export function pairsOf(run: Clicks): OutputPair[] {
  return OUTPUT_PAIRS.filter((pair) => run[pair]);
}

/** Whether every detector was behind an interferometer. Such counts hold their side peaks whole, as overlaps or slots. */
export function hasOnlyOutputs(clicks: Clicks): boolean {
  return partsOf(clicks).some(({ overlaps, slots }) => overlaps || slots);
}

/** The interferometer delays of the runs that watched any outputs, from the shortest. */
export function lagsOf(clicks: Clicks): number[] {
  const lags = partsOf(clicks).flatMap((run) => (pairsOf(run).length > 0 ? (run.lag ?? 1) : []));
  return [...new Set(lags)].sort((a, b) => a - b);
}

/** The runs that watched outputs at one delay. */
export function runsAt(clicks: Clicks, lag: number): Clicks[] {
  return partsOf(clicks).filter((run) => (run.lag ?? 1) === lag && pairsOf(run).length > 0);
}

export function addMatrices(list: Matrix[]): Matrix {
  return matrix(list[0].length, (i, j) => list.reduce((total, own) => total + own[i][j], 0));
}

/** The sum under each name that any of the tables has. */
function addByName<T>(tables: Partial<Record<string, T>>[], add: (list: T[]) => T): Record<string, T> {
  const names = MATRIX_NAMES.filter((name) => tables.some((table) => table[name]));
  return recordOf(names, (name) => add(tables.flatMap((table) => (table[name] ? [table[name]] : []))));
}

/** The sum of runs of one framing and delay, whatever their detectors. It has what else adds only if all of them do. */
export function addRuns(runs: Clicks[]): Clicks {
  const { name, phase, duration, pulses, singles, peaks, pauses, deadTime, overlaps, slots, ...first } = runs[0];
  const summed = <Key extends keyof Clicks>(
    key: Key,
    add: (values: NonNullable<Clicks[Key]>[]) => Clicks[Key],
  ): Partial<Clicks> => {
    const values = runs.map((run) => run[key]).filter((value) => value !== undefined);
    return values.length === runs.length ? { [key]: add(values as NonNullable<Clicks[Key]>[]) } : {};
  };
  return {
    ...first,
    ...addByName(runs as unknown as Record<string, Matrix>[], addMatrices),
    ...summed('duration', sum),
    ...summed('pulses', sum),
    ...summed('singles', (all) => recordOf(PARTIES, (party) => addLists(all.map((own) => own[party])))),
    ...summed('peaks', (all) => addByName(all, addLists)),
    ...summed('overlaps', (all) => addByName(all, addLists)),
    ...summed('slots', (all) => addByName(all, addMatrices)),
    ...summed('pauses', sum),
    ...summed('deadTime', (all) => Math.min(...all)),
  };
}

/** The same run with Bob's two outputs exchanged, as a phase of π would do. */
export function withOutputsExchanged(run: Clicks): Clicks {
  const others: Record<string, string> = {
    cd1: 'cd2',
    cd2: 'cd1',
    dd11: 'dd12',
    dd12: 'dd11',
    dd21: 'dd22',
    dd22: 'dd21',
  };
  const renamed = <T extends object>(table: T): T =>
    Object.fromEntries(Object.entries(table).map(([key, value]) => [others[key] ?? key, value])) as T;
  const { peaks, overlaps, slots, singles } = run;
  return {
    ...renamed(run),
    ...(peaks && { peaks: renamed(peaks) }),
    ...(overlaps && { overlaps: renamed(overlaps) }),
    ...(slots && { slots: renamed(slots) }),
    ...(singles && { singles: { ...singles, bob: [0, 2, 1].map((outcome) => singles.bob[outcome]) } }),
  };
}

/** What grows as a run goes on. */
const GROWING = [...MATRIX_NAMES, 'duration', 'pulses', 'singles', 'peaks', 'overlaps', 'slots'] as const;

/** The same counts, with each number that grows changed in the light of the one in its place in `other`, or of 0. */
function combined(clicks: Clicks, other: Partial<Clicks>, change: (own: number, others: number) => number): Clicks {
  const walk = (own: unknown, others: unknown): unknown => {
    if (typeof own === 'number') return change(own, (others as number | undefined) ?? 0);
    const at = (key: string | number): unknown => (others as Record<string, unknown> | undefined)?.[key];
    if (Array.isArray(own)) return own.map((value, i) => walk(value, at(i)));
    return Object.fromEntries(Object.entries(own as object).map(([key, value]) => [key, walk(value, at(key))]));
  };
  const keys = GROWING.filter((key) => clicks[key]);
  return { ...clicks, ...Object.fromEntries(keys.map((key) => [key, walk(clicks[key], other[key])])) };
}

/** The counts of a measurement that is `factor` times as long. */
export function scaledClicks(clicks: Clicks, factor: number): Clicks {
  return {
    ...combined(clicks, {}, (count) => count * factor),
    ...(clicks.parts && { parts: clicks.parts.map((run) => scaledClicks(run, factor)) }),
  };
}

/** What one run has counted since it had the `earlier` counts. */
export function clicksSince(clicks: Clicks, earlier: Partial<Clicks>): Clicks {
  return combined(clicks, earlier, (now, then) => now - then);
}
