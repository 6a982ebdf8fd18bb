import type { Clicks } from '../clicks/clicks.js';
import { lagsOf, pairsOf, runsAt } from '../clicks/parts.js';
import { fringeOfRuns, hasPhases } from '../estimates/fringe.js';
import { fitSinusoid } from '../estimates/sinusoid.js';
import { significance } from '../numeric/poisson.js';
import { PARTIES, type PartyName, partyLabel } from '../parties.js';
import { darkestRuns } from '../state/darkest.js';
import { fluxOf, threePeaks } from '../state/middles.js';
import { formatPercent } from '../units.js';
import { type Assumption, assumed, failed, passed, SURE } from './check.js';
import { NO_SINGLE_PHOTON_INTERFERENCE } from './trusted.js';

// What a Franson bench must take on trust when it watches one output a side, unless the phase was changed.

/** The singles follow the phase if they do so by this much, and chance would do it this rarely. */
const [MOST_MODULATION, RARE] = [0.1, 1e-4];

function hasFourPairs(clicks: Clicks): boolean {
  return lagsOf(clicks).every((lag) => darkestRuns(runsAt(clicks, lag)).dark.length === 2);
}

/** A source with two peaks of its own would look like a dark fringe, but could never be made bright. */
export const FRINGE_SEEN: Assumption = {
  code: 'fringe',
  test(clicks) {
    const findings = lagsOf(clicks).map((lag) => {
      const runs = runsAt(clicks, lag);
      const lit = (run: Clicks): boolean =>
        pairsOf(run).some((pair) => significance(threePeaks(run, pair).middle, fluxOf(run, pair) / 2) > -SURE);
      const phases = runs.flatMap(({ phase }) => (phase ? phase.alice + phase.bob : []));
      const isTurned = phases.some((phase) => Math.cos(phase - phases[0]) < -0.5);
      return runs.some(lit) ? 'lit' : isTurned ? 'stuck' : 'unknown';
    });
    if (findings.includes('stuck')) {
      const cause = 'The middle peak stays dark at opposite phases, so it is not interference that darkens it';
      return failed(
        'coherence',
        `${cause}. Check the phase of each run, and that both interferometers are in the beam.`,
      );
    }
    return findings.includes('unknown')
      ? assumed('Interference is what keeps the middle peak dark. A run at another phase would show that.')
      : passed('The middle peak lights up at another phase or output.');
  },
};

/** Whether a party's singles follow the phase, against their scatter from run to run. Null with too few runs. */
function singlesFollow(runs: Clicks[], party: PartyName, period: number): number | null {
  const points = runs.flatMap(({ singles, duration, phase }, i) =>
    singles && duration
      ? { setting: hasPhases(runs) ? (phase?.[party] ?? 0) : i, counts: singles[party][1], exposure: duration }
      : [],
  );
  const fit = points.length >= 5 ? fitSinusoid(points, period) : null;
  if (!fit) return null;
  const freedom = points.length - 3;
  const chance = (1 + (fit.visibility / fit.standardError) ** 2 / freedom) ** (-freedom / 2);
  return chance < RARE ? fit.visibility : 0;
}

export const STEADY_SINGLES: Assumption = {
  code: NO_SINGLE_PHOTON_INTERFERENCE.code,
  test(clicks, apparatus) {
    if (hasFourPairs(clicks))
      return passed('With all four outputs, the bounds allow for a photon that interferes alone.');
    const period = fringeOfRuns(clicks)?.period;
    const depths = PARTIES.map((party) => (period ? singlesFollow(runsAt(clicks, 1), party, period) : null));
    const worst = depths.findIndex((depth) => (depth ?? 0) > MOST_MODULATION);
    if (worst >= 0) {
      const cause = `${partyLabel(PARTIES[worst])}'s singles follow the phase, by ${formatPercent(depths[worst] ?? 0, 2)}, so one photon alone interferes and the fringe proves nothing`;
      return failed(
        'coherence',
        `${cause}. Use a longer interferometer delay or a wider spectrum, and block the pump.`,
      );
    }
    return depths.every((depth) => depth === null)
      ? NO_SINGLE_PHOTON_INTERFERENCE.test(clicks, apparatus)
      : passed('The singles do not follow the phase.');
  },
};
