import { type Clicks, OUTPUT_PAIRS, type OutputPair } from '../clicks/clicks.js';
import { pairsOf, partsOf, runsAt } from '../clicks/parts.js';
import { wattsOf } from '../clicks/setting.js';
import type { Warning } from '../errors.js';
import { dot, groupBy, recordOf, sum } from '../numeric/arrays.js';
import { deviance } from '../numeric/poisson.js';
import { isSameOutputs, threePeaks } from '../state/middles.js';
import { capitalized } from '../units.js';
import { type Fringe, fitFringe, fringeRefusal, fringeWarnings } from './fringe.js';

/** Standard deviations by which the χ² of the runs' fluxes must exceed its mean to be more than chance. */
const UNSTEADY = 3;

/** The most that the interference in one half of a scan's fringe may be against that in the other. */
const LOPSIDED = 4;

const hasPhases = (runs: Clicks[]): boolean => runs.every(({ phase }) => phase);

/** What each run's middle peak would hold without interference, for one pair of outputs: by duration if the flux is steady. */
export function exposuresOf(runs: Clicks[], pair: OutputPair): number[] {
  const sides = runs.map((run) => (run[pair] ? sum(threePeaks(run, pair).sides) : 0));
  const durations = runs.map((run) => (run[pair] ? (run.duration ?? 1) : 0));
  if (sum(sides) === 0) return durations;
  const steady = durations.map((duration) => (duration * sum(sides)) / sum(durations));
  const scatter = sum(sides.map((count, i) => (steady[i] > 0 ? deviance(count, steady[i]) : 0)));
  return scatter > runs.length + UNSTEADY * Math.sqrt(2 * runs.length) ? sides : steady;
}

/** What the runs at lag 1 have their fringe against: the sum of their phases, else their settings, else their numbers. */
export function fringeAxis(clicks: Clicks): { kind: 'phase' | 'setting' | 'run'; unit: string; values: number[] } {
  const runs = runsAt(clicks, 1);
  if (hasPhases(runs))
    return { kind: 'phase', unit: 'rad', values: runs.map(({ phase }) => (phase?.alice ?? 0) + (phase?.bob ?? 0)) };
  const settings = runs.flatMap(({ setting }) => setting ?? []);
  return settings.length === runs.length && settings.every(({ unit }) => unit === settings[0].unit)
    ? { kind: 'setting', unit: settings[0].unit, values: settings.map(({ value }) => value) }
    : { kind: 'run', unit: '', values: runs.map((run) => partsOf(clicks).indexOf(run) + 1) };
}

/**
 * Whether slices have a phase that moved steadily, and not in steps from one to the next. A steady one changes from
 * half to half by a quarter of what it does from slice to slice, and a stepped one not at all.
 */
function movesWithin(runs: Clicks[]): boolean {
  const halves = runs.flatMap((run) => (run.halves ? [run.halves] : []));
  const inner = halves.slice(1, -1);
  const across = inner.map((_, i) => (sum(halves[i + 2]) - sum(halves[i])) / 2);
  const within = inner.map(([earlier, later]) => later - earlier);
  return halves.length === runs.length && dot(within, across) > dot(across, across) / 8;
}

/** The sinusoid that comes closest to the middle peaks at lag 1, whether or not it describes them. */
export function closestFringe(clicks: Clicks): Fringe | null {
  const runs = runsAt(clicks, 1);
  if (runs.length < 3) return null;
  const exposures = recordOf(OUTPUT_PAIRS, (pair) => exposuresOf(runs, pair));
  const { kind, values } = fringeAxis(clicks);
  const isSwept = kind === 'run' && movesWithin(runs);
  const samples = runs.flatMap((run, i) =>
    groupBy(pairsOf(run), (pair) => Number(isSameOutputs(pair))).map((pairs) => ({
      setting: values[i],
      width: Number(isSwept),
      counts: sum(pairs.map((pair) => threePeaks(run, pair).middle)),
      background: run.peaks && sum(pairs.map((pair) => threePeaks(run, pair).accidental)),
      exposure: sum(pairs.map((pair) => exposures[pair][i])),
      sign: isSameOutputs(pairs[0]) ? 1 : -1,
    })),
  );
  const lit = samples.filter(({ exposure }) => exposure > 0);
  return lit.length > 0 ? fitFringe(lit, kind === 'phase' ? 2 * Math.PI : undefined) : null;
}

/** How far a run's middle peaks lie above what no interference gives, signed as for plus–plus. */
function interferenceIn(run: Clicks): number {
  return sum(
    pairsOf(run).map((pair) => {
      const { middle, sides, accidental } = threePeaks(run, pair);
      // Two side peaks have twice the accidentals of a middle one, and two side slots as many.
      return (isSameOutputs(pair) ? 1 : -1) * (middle - sum(sides) + (run.slots ? 0 : accidental));
    }),
  );
}

/**
 * Whether slices pass through both a bright and a dark fringe, as under a scan. A lost lock or a fade only takes the
 * interference away, and a sinusoid of free period can be laid through that too.
 */
function reverses(runs: Clicks[], values: number[], fringe: Fringe): boolean {
  const hasSides = runs.some((run) => pairsOf(run).some((pair) => sum(threePeaks(run, pair).sides) > 0));
  // Nothing then shows what one output would count without interference.
  if (!hasSides && runs.every((run) => pairsOf(run).length === 1)) return true;
  const isBright = values.map((setting) => Math.cos((2 * Math.PI * setting) / fringe.period - fringe.phase) > 0);
  const [one, other] = [true, false].map((side) => {
    const own = runs.filter((_, i) => isBright[i] === side);
    return sum(own.map(interferenceIn)) / own.length;
  });
  return -one / other > 1 / LOPSIDED && -one / other < LOPSIDED;
}

const NO_SCAN: Warning = {
  code: 'no-fringe',
  message:
    'There is no fringe: the slices do not pass through a bright and a dark one. If the phase was not scanned, remove source.slices; select: auto finds the best stretches of a link that changes.',
};

/**
 * The fringe of the runs, or why there is none. A power may be a pump's or a heater's, so only a clear fringe counts
 * against it. Runs that merely follow each other need show none.
 */
export function fringeOfRuns(clicks: Clicks): { fringe?: Fringe; warnings: Warning[] } {
  const [fringe, runs, { kind, unit, values }] = [closestFringe(clicks), runsAt(clicks, 1), fringeAxis(clicks)];
  const isSliced = kind === 'run' && runs.length >= 3 && runs.some(({ isSlice }) => isSlice);
  if (isSliced && !(fringe && reverses(runs, values, fringe))) return { warnings: [NO_SCAN] };
  if (!fringe) return { warnings: [] };
  const [refusal, warnings] = [fringeRefusal(fringe), fringeWarnings(fringe)];
  if (wattsOf({ value: 1, unit }) !== null && (refusal || warnings.length > 0)) return { warnings: [] };
  if (!refusal) return { fringe, warnings };
  if (refusal.code === 'no-fringe' && kind === 'run' && !isSliced) return { warnings: [] };
  return { warnings: [{ code: refusal.code, message: `${capitalized(refusal.cause)}. ${refusal.remedy}.` }] };
}
