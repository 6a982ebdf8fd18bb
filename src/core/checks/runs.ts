import { type Clicks, MATRIX_NAMES, WITHHELD } from '../clicks/clicks.js';
import { addRuns, lagsOf, pairsOf, runsAt } from '../clicks/parts.js';
import { laneChoices, roundsOf } from '../clicks/rounds.js';
import { slotFrames } from '../clicks/slots.js';
import { bestOf, groupBy, sum } from '../numeric/arrays.js';
import { darkestAt, darkSum, extremesOf } from '../state/darkest.js';
import { type Assumption, assumed, type Finding, failed, mostOf, passed } from './check.js';

/** A run with fewer pairs of tags in its peaks is tested only as part of a sum. */
const FEW_PAIRS = 2000;

const severity = ({ status, withholds }: Finding): number =>
  withholds ? 3 + WITHHELD.indexOf(withholds) : ['passed', 'assumed', 'failed'].indexOf(status);

/** The worst of some findings, with an allowance that covers all of them. */
function worstOf(findings: (Finding | null)[]): Finding | null {
  const made = findings.filter((finding) => finding !== null);
  return made.length > 0
    ? { ...bestOf(made, severity), allowance: mostOf(made.map(({ allowance }) => allowance)) }
    : null;
}

/** A failure says in which run it is. */
export function located(finding: Finding | null, place?: string): Finding | null {
  return finding?.status === 'failed' && place ? { ...finding, message: `In ${place}: ${finding.message}` } : finding;
}

/** Tests each run, and each sum of the runs that have the same detectors and delay. */
export function inEveryRun(assumption: Assumption): Assumption {
  return {
    ...assumption,
    test(clicks, apparatus) {
      if (!clicks.parts) return assumption.test(clicks, apparatus);
      const kinds = groupBy(clicks.parts, (run) => `${run.lag} ${MATRIX_NAMES.filter((name) => run[name])}`);
      const isTelling = ({ peaks }: Clicks): boolean => !peaks || sum(Object.values(peaks).map(sum)) >= FEW_PAIRS;
      const tested = kinds.flatMap((runs) => (runs.length > 1 ? [addRuns(runs), ...runs.filter(isTelling)] : runs));
      return worstOf(tested.map((run) => located(assumption.test(run, apparatus), run.name)));
    },
  };
}

/** Tests the rounds as well, where they are those of one lane. Its edge can cut a pulse, and not alike behind each arm. */
export function inRoundsToo(assumption: Assumption): Assumption {
  return {
    ...assumption,
    test: (clicks, apparatus) =>
      laneChoices(clicks) > 1
        ? worstOf([
            assumption.test(clicks, apparatus),
            located(assumption.test(roundsOf(clicks), apparatus), 'the fullest lane, whose edge may cut the pulses'),
          ])
        : assumption.test(clicks, apparatus),
  };
}

/** Tests the sum of the darkest runs of each delay and extreme, where that has all four pairs of outputs. */
export function inDarkestRuns(assumption: Assumption, untested: string): Assumption {
  return {
    ...assumption,
    test: (clicks, apparatus) =>
      worstOf(
        lagsOf(clicks)
          .flatMap((lag) => extremesOf(darkestAt(clicks, lag)))
          .map((choice) => {
            if (choice.dark.length < 2) return assumed(untested);
            const total = darkSum(choice);
            const { lag = 1 } = total;
            return located(
              assumption.test(total.slots ? slotFrames(total) : total, apparatus),
              lag > 1 ? `the runs of lag ${lag}` : undefined,
            );
          }),
      ),
  };
}

/** With one output a side, the visibility takes two runs. */
export const OUTPUTS_IN_TURN: Assumption = {
  code: 'outputs',
  masksLater: true,
  test(clicks) {
    const isSeen = (lag: number): boolean => runsAt(clicks, lag).flatMap(pairsOf).length > 1;
    const lags = lagsOf(clicks);
    if (lags.length > 0 && lags.every(isSeen)) return passed('The runs show both the bright and the dark fringe.');
    const message =
      'The runs do not show both a bright and a dark pair of outputs at each delay, so no entanglement or key can be shown. Add a run with plus and minus on both sides, or two with plus alone at phases 180° apart.';
    return { ...failed('coherence', message), warning: 'no-tsup' };
  },
};

/** The other figures ignore phases. */
export const ONE_PHASE_REFERENCE: Assumption = {
  code: 'phase-reference',
  test: (clicks) =>
    lagsOf(clicks).length > 1
      ? assumed(
          'The dark fringes of all delays belong to one maximally entangled state. Only the fidelity rests on this.',
        )
      : null,
};
