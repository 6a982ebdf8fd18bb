import { coincidenceRate, standardErrors } from '../bounds/bootstrap.js';
import { noBetterThan } from '../bounds/certified.js';
import { FIGURE_NAMES, type FigureName, isCost } from '../bounds/figure-names.js';
import { type Figures, witnessedFigures, witnessesOf } from '../bounds/figures.js';
import { certifyQubits } from '../bounds/qubits.js';
import { missingPairs } from '../checks/basis-closure.js';
import { checkQubitCounts, unequalDetectors } from '../checks/qubit-counts.js';
import { overlappingBases } from '../checks/unbiased-bases.js';
import type { Clicks } from '../clicks/clicks.js';
import { basisCounts, pairTable, QUBIT_OUTCOMES, tableMatrices } from '../clicks/qubits.js';
import { dataError, usageError, type Warning } from '../errors.js';
import { bestOf, type Matrix, matrix, recordOf } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { balancingEfficiencies, equalized, type QubitEfficiencies } from '../state/efficiencies.js';
import { describeLinks } from '../state/links.js';
import { boundState } from '../state/reconstruct.js';
import type { Analysis, Setup } from './setup.js';

type Reading = Omit<Analysis, 'setup' | 'warnings'>;

const EQUAL: QubitEfficiencies = { alice: [1, 1, 1, 1], bob: [1, 1, 1, 1] };

/** The figures of a table, taken as that of equal detectors. */
function read(table: Matrix, { format, duration }: Clicks, confidence: number, seed: number): Reading {
  const clicks = { format, dimension: 2, duration, ...tableMatrices(table) };
  const state = boundState(clicks);
  const witnesses = witnessesOf(state);
  const estimate = witnessedFigures(state, coincidenceRate(clicks), witnesses);
  return {
    state,
    links: describeLinks(clicks, {}),
    estimate,
    standardError: standardErrors(clicks, {}, witnesses, seed),
    certified: noBetterThan(certifyQubits(table, duration, confidence), estimate),
  };
}

/** Each figure from the reading that is worst for it, which is right if any one of them is. */
function worstOf(readings: Reading[], asCounted: Reading): Reading {
  const worst = (name: FigureName, kind: 'estimate' | 'certified'): Reading =>
    name === 'coincidenceRate'
      ? asCounted
      : bestOf(readings, (one) => (isCost(name) ? 1 : -1) * (one[kind][name] ?? 0));
  const gathered = (judge: 'estimate' | 'certified', kind: typeof judge | 'standardError' = judge): Figures =>
    recordOf(FIGURE_NAMES, (name) => worst(name, judge)[kind][name]) as Figures;
  const { state, links } = worst('fidelity', 'estimate');
  return {
    state,
    links: [{ ...links[0], counts: asCounted.links[0].counts }],
    estimate: gathered('estimate'),
    standardError: gathered('estimate', 'standardError'),
    certified: { ...asCounted.certified, ...gathered('certified') },
  };
}

/** The ways in which the counts show that the test basis says nothing about the coherence. */
function contradictions(clicks: Clicks, balanced: Matrix): Warning[] {
  if (!(clicks.dd11 && clicks.dd12 && clicks.dd21 && clicks.dd22)) {
    const message =
      'The test basis lacks a pair of detectors, so no entanglement or key can be shown. Give dd11, dd12, dd21 and dd22.';
    return [{ code: 'no-test-basis', message }];
  }
  if (!(clicks.cd1 && clicks.cd2 && clicks.dc1 && clicks.dc2)) return [];
  return [missingPairs(balanced), overlappingBases(balanced)].filter((warning) => warning !== null);
}

/**
 * A detector for each outcome of two unbiased bases, and a coincidence window. Unequal efficiencies fake correlation,
 * so the counts are read three ways: with the stated efficiencies, with those that the singles show, and with those
 * that the coincidences show.
 */
export const QUBIT_RECEIVER: Setup = {
  name: 'qubit-receiver',
  roles: QUBIT_OUTCOMES,
  required: QUBIT_OUTCOMES,
  framingKeys: ['window'],
  analyze(clicks, { efficiencies: stated = EQUAL, confidence, seed }) {
    if (PARTIES.some((party) => stated[party].length !== 4))
      throw usageError('efficiencies', 'a qubit receiver has four detectors a side', 'List zero, one, plus and minus');
    const counted = pairTable(clicks);
    if (basisCounts(counted, 0, 0).total === 0)
      throw dataError('clicks', 'there are no coincidences in the key basis', 'Check the channels and their delays');
    const balancing = balancingEfficiencies(counted);
    const failures = contradictions(clicks, equalized(counted, balancing));
    const table = matrix(4, (a, b) => (failures.length > 0 && a > 1 && b > 1 ? 0 : counted[a][b]));

    const { singles } = clicks;
    const bySingles = singles ? [recordOf(PARTIES, (party) => singles[party].map((count) => count + 0.5))] : [];
    const readings = [stated, ...bySingles, balancing].map((one) =>
      read(equalized(table, one), clicks, confidence, seed),
    );
    return {
      ...worstOf(readings, read(table, clicks, confidence, seed)),
      warnings: [...failures, ...checkQubitCounts(counted), ...(singles ? unequalDetectors(singles, stated) : [])],
    };
  },
};
