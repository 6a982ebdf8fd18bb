import type { Bench } from '../bench.js';
import { pairsOf } from '../clicks/parts.js';
import { type Link, runLinks } from '../model/model.js';
import { bestOf, clamp, range } from '../numeric/arrays.js';
import { statedPhases } from '../setups/interferometers.js';
import { cellsOf, expectedFor, type Observed } from './observations.js';

// A run whose phase nothing states still shows it, in how bright its middle peaks are.

const ROUNDS = 4;

function withPhase<T extends Bench>(run: T, phase: number): T {
  return { ...run, setting: { ...run.setting, phase: { alice: phase, bob: 0 } } };
}

/** The link with new phases for some of its runs, by their index. */
function withPhases(link: Link, phases: Map<number, number>): Link {
  const changed = <T extends Bench>(run: T, i: number): T => (phases.has(i) ? withPhase(run, phases.get(i) ?? 0) : run);
  return link.runs ? { ...link, runs: link.runs.map(changed) } : changed(link, 0);
}

/** The cos φ that fits a run best, by reweighted least squares. It passes ±1 if the model's visibility is too low. */
function bestCosine(observed: Observed, run: Link): number {
  const counts = cellsOf(observed.counts);
  const [bright, dark] = [0, Math.PI].map((phase) => cellsOf(expectedFor(observed, withPhase(run, phase))));
  let cosine = 0;
  for (let round = 0; round < ROUNDS; round++) {
    let pull = 0;
    let information = 0;
    for (let cell = 0; cell < counts.length; cell++) {
      const middle = (bright[cell] + dark[cell]) / 2;
      const swing = (bright[cell] - dark[cell]) / 2;
      const weight = swing / (middle + clamp(cosine, -1, 1) * swing + 1e-9 * middle) || 0;
      pull += weight * (counts[cell] - middle);
      information += weight * swing;
    }
    cosine = pull / information || 0;
  }
  return cosine;
}

/** Whether a run has any counts that depend on the phase. */
export function interferes({ setup }: Link, { counts }: Observed): boolean {
  return setup.parameters.includes('phase') && pairsOf(counts).length > 0;
}

/**
 * The runs whose phases are left to the counts. The one with the most contrast is taken to be at a bright or a dark
 * fringe, since else any higher visibility would fit as well; but in a scan it need not be, unless `needsPeak`.
 */
export function unknownPhases(link: Link, observed: Observed[], needsPeak: boolean): { link: Link; free: number[] } {
  const runs = runLinks(link);
  const interfering = range(runs.length).filter((i) => interferes(link, observed[i]));
  const free = interfering.filter((i) => statedPhases(runs[i]).length === 0);
  if (free.length === 0 || free.length < interfering.length || (free.length > 2 && !needsPeak)) return { link, free };
  // The model may be far off yet, so each run is judged by its shape alone.
  const cosines = new Map(
    free.map((i) => [
      i,
      bestCosine({ ...observed[i], counts: { ...observed[i].counts, duration: undefined } }, runs[i]),
    ]),
  );
  const peak = bestOf(free, (i) => Math.abs(cosines.get(i) ?? 0));
  const phase = (cosines.get(peak) ?? 0) < 0 ? Math.PI : 0;
  return { link: withPhases(link, new Map([[peak, phase]])), free: free.filter((i) => i !== peak) };
}

/** The link with the phase that fits best, from 0 to π, for each of the `free` runs. */
export function withBestPhases(link: Link, observed: Observed[], free: number[]): Link {
  if (free.length === 0) return link;
  const runs = runLinks(link);
  return withPhases(link, new Map(free.map((i) => [i, Math.acos(clamp(bestCosine(observed[i], runs[i]), -1, 1))])));
}
