import type { Figures } from '../bounds/figures.js';
import { type ClickMatrices, type Clicks, type MatrixName, presentMatrices } from '../clicks/clicks.js';
import { addRuns, pairsOf } from '../clicks/parts.js';
import { usageError, type Warning } from '../errors.js';
import { afterpulseChance } from '../model/afterpulses.js';
import { livenessOf } from '../model/dead-time.js';
import { type Link, type Model, partyModel, runLinks } from '../model/model.js';
import {
  type BaseParameter,
  EFFICIENCIES,
  type Fitted,
  isParameter,
  type Parameter,
  PROFILE,
} from '../model/parameters.js';
import { type Matrix, matrix, matrixSum, range, recordOf, sum } from '../numeric/arrays.js';
import { significance } from '../numeric/poisson.js';
import { PARTIES, type PartyName, perParty } from '../parties.js';
import { readPlanned, sideBySide } from '../planning/planned-run.js';
import { statedPhases, totalPhase, turned } from '../setups/interferometers.js';
import type { Role, Settings } from '../setups/setup.js';
import type { Advice } from './advice.js';
import { efficiencyStarts } from './coordinates.js';
import { type Fit, type FittedParameter, fitLink } from './fit.js';
import { alongside, type Followed, follow, partsInTime, withMeanValues } from './follow.js';
import { type Goodness, goodnessOfFit } from './goodness.js';
import { cellsOf, expectedFor, type Observed } from './observations.js';
import { interferes, unknownPhases, withBestPhases } from './phases.js';
import { fitWarnings, misfitWarnings } from './warnings.js';

/** Click matrices, with the slots that they came from if there are any. */
export type CountTables = ClickMatrices & Pick<Clicks, 'slots'>;

/** One of several runs beside the model. */
export interface ComparedRun {
  name: string;
  pValue: number;
  /** The model's coincidences in each matrix. */
  expected: Partial<Record<MatrixName, number>>;
}

/** A measurement beside its model. After a fit, everything here refers to the fitted model. */
export interface Comparison extends Goodness {
  predicted: Figures;
  /** The model's counts for the duration, summed over the runs as the measured ones are. */
  expected: CountTables;
  /** Measured minus expected, in standard deviations (signed root deviances). */
  residuals: CountTables;
  /** The tags of each outcome. A stored result may lack these three. */
  singles?: { party: PartyName; outcome: Role; measured: number; expected: number }[];
  /** For each run, the phase in radians that the counts gave; null where it was stated, or nothing interferes. */
  phases?: (number | null)[];
  runs?: ComparedRun[];
  /** The fitted model, with each party's values spelled out; null without a fit. */
  fitted: Model | null;
  parameters: FittedParameter[];
  /** Groups of fitted parameters that the data cannot tell apart. */
  degenerate: Parameter[][];
  /** After a fit of `profile`: the loss and the background over time. */
  profile?: Followed[];
  advice: Advice;
}

/** The model of detectors is off by up to this share of what they lose to dead time, and gain by afterpulses. */
const DETECTOR_SLACK = 0.1;

/** The blocks and the other parameters are fitted in turn, this many times. */
const FOLLOWING_ROUNDS = 4;

function slackOf(link: Link): number {
  const blind = 1 - Math.min(...Object.values(livenessOf(link)?.live ?? [1]).flat());
  return (
    DETECTOR_SLACK * (blind + Math.max(...PARTIES.map((party) => afterpulseChance(partyModel(link.model, party), 0))))
  );
}

/** A function of the measured and the expected count, for each cell that was measured. */
function cellwise(
  measured: Clicks[],
  expected: Clicks[],
  link: Link,
  entry: (count: number, mean: number) => number,
): CountTables {
  const [counts, means] = [measured, expected].map((parts) => ({
    ...sideBySide(link, parts),
    ...(parts[0].slots && { slots: addRuns(parts).slots }),
  }));
  const table = (own: Matrix, others?: Matrix): Matrix =>
    matrix(own.length, (i, j) => entry(own[i][j], others?.[i][j] ?? 0));
  const matrices = Object.fromEntries(presentMatrices(counts).map(([name, own]) => [name, table(own, means[name])]));
  const slots =
    counts.slots && recordOf(pairsOf(counts), (pair) => table(counts.slots?.[pair] ?? [], means.slots?.[pair]));
  return { ...(matrices as ClickMatrices), ...(slots && { slots }) };
}

function singlesBeside(measured: Clicks[], expected: Clicks[], { setup }: Link): NonNullable<Comparison['singles']> {
  return PARTIES.flatMap((party) =>
    setup.outcomes.flatMap((outcome, i) => {
      const [tags, mean] = [measured, expected].map((parts) =>
        sum(parts.map(({ singles }) => singles?.[party][i] ?? 0)),
      );
      return tags > 0 ? { party, outcome, measured: tags, expected: mean } : [];
    }),
  );
}

/** `given` has a run for each of the `observed`, unless that is only one. The link that comes back is the fitted one. */
export function compareWithModel(
  runsSeen: Observed[],
  given: Link,
  options: Settings,
  asked: Fitted[],
): { comparison: Omit<Comparison, 'advice'>; link: Link; warnings: Warning[] } {
  const isFitted = (base: BaseParameter): boolean => asked.some((name) => name.endsWith(base));
  const { link: phased, free } = unknownPhases(
    isFitted('phase') ? turned(given, 0) : given,
    runsSeen,
    isFitted('visibility'),
  );
  const start = asked.includes(EFFICIENCIES) ? efficiencyStarts(phased, runsSeen) : { link: phased, names: [] };
  const names = asked.flatMap((name) => (name === EFFICIENCIES ? start.names : isParameter(name) ? name : []));
  const parts = asked.includes(PROFILE) ? partsInTime(runsSeen) : null;
  const fitFrom = (from: Link): { observed: Observed[]; fit: Fit | null; link: Link; profile?: Followed[] } => {
    const profile = parts ? follow(parts, from) : undefined;
    const observed = profile ? [alongside(runsSeen[0], profile)] : runsSeen;
    const settle = (trial: Link): Link => withBestPhases(trial, observed, free);
    const fit = names.length > 0 ? fitLink(observed, from, names, settle) : null;
    return { observed, fit, link: fit?.link ?? settle(from), profile };
  };
  const rounds = parts && names.length > 0 ? FOLLOWING_ROUNDS : 1;
  const { observed, fit, link, profile } = range(rounds - 1).reduce((last) => fitFrom(last.link), fitFrom(start.link));

  const [runs, measured] = [runLinks(link), observed.map(({ counts }) => counts)];
  const expected = observed.map((one, i) => expectedFor(one, runs[i]));
  const outlook = readPlanned(link, sideBySide(link, expected), {
    ...options,
    normalization: options.toaProbability ? options.normalization : 'visibility',
  });
  if (!outlook)
    throw usageError('model', 'it predicts no coincidences to compare with', 'Check pairRate, loss and their units');
  const slack = Math.max(...runs.map(slackOf));
  const used = measured.map(({ duration }, i) => Number(!duration) + Number(free.includes(i)));
  const goodness = goodnessOfFit(
    measured.flatMap(cellsOf),
    expected.flatMap(cellsOf),
    (fit?.used ?? 0) + sum(used) + Number(profile !== undefined),
    slack,
  );
  const comparison: Omit<Comparison, 'advice'> = {
    ...goodness,
    predicted: outlook.estimate(),
    expected: cellwise(measured, expected, link, (_, mean) => Number(mean.toPrecision(7))),
    residuals: cellwise(
      measured,
      expected,
      link,
      (count, mean) => Math.round(100 * significance(count, mean)) / 100 + 0,
    ),
    singles: singlesBeside(measured, expected, link),
    phases: runLinks(given).map((run, i) =>
      interferes(link, observed[i]) && statedPhases(run).length === 0 && !isFitted('phase')
        ? totalPhase(runs[i])
        : null,
    ),
    ...(link.runs && {
      runs: measured.map((counts, i) => ({
        name: counts.name ?? `run ${i + 1}`,
        pValue: goodnessOfFit(cellsOf(counts), cellsOf(expected[i]), used[i], slack).pValue,
        expected: Object.fromEntries(presentMatrices(expected[i]).map(([name, means]) => [name, matrixSum(means)])),
      })),
    }),
    fitted: fit && { ...link.model, ...perParty((party) => partyModel(link.model, party)) },
    parameters: fit?.parameters ?? [],
    degenerate: fit?.degenerate ?? [],
    ...(profile && { profile }),
  };
  return {
    comparison,
    link: profile ? withMeanValues(link, profile) : link,
    warnings: [...fitWarnings(fit), ...misfitWarnings(comparison)],
  };
}
