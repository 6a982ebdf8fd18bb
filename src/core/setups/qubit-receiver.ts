import { trivialBounds } from '../bounds/certified.js';
import { fidelity } from '../bounds/fidelity.js';
import { FIGURE_NAMES, isCost } from '../bounds/figure-names.js';
import type { Figures } from '../bounds/figures.js';
import { type KeyCounts, keyCountsOf } from '../bounds/key-counts.js';
import { certifyQubits } from '../bounds/qubits.js';
import { EQUAL_QUBIT_ACCIDENTALS } from '../checks/accidentals.js';
import { BASIS_CLOSURE } from '../checks/basis-closure.js';
import { type Allowance, type Judgement, NEARLY_ALL, withheldBy } from '../checks/check.js';
import { TEST_BASIS } from '../checks/outputs.js';
import { qubitCountWarnings, unequalDetectors } from '../checks/qubit-warnings.js';
import { RAW_RECORDING } from '../checks/recording.js';
import { FAIR_SAMPLING } from '../checks/trusted.js';
import { UNBIASED_BASES } from '../checks/unbiased-bases.js';
import type { Clicks } from '../clicks/clicks.js';
import { basisCounts, pairTable, QUBIT_OUTCOMES, tableMatrices } from '../clicks/qubits.js';
import { dataError, usageError } from '../errors.js';
import { type Events, eventsOf, type Path } from '../model/events.js';
import type { Link } from '../model/model.js';
import { bestOf, type Matrix, matrix, range, recordOf } from '../numeric/arrays.js';
import { once } from '../numeric/once.js';
import { PARTIES, perParty } from '../parties.js';
import {
  balancingEfficiencies,
  equalized,
  filterOf,
  keptShares,
  type QubitEfficiencies,
} from '../state/efficiencies.js';
import { chargedCrosses, REAL_DEVICES, type Thinning } from './key.js';
import { type Estimates, readMatrices } from './matrices.js';
import type { Reading, Setup } from './setup.js';
import { QUBIT_RECEIVER_WORDS } from './words/qubit-receiver.js';

/** What one choice of efficiencies gives. */
type Variant = Estimates & Pick<Reading, 'bounds'> & { keyCounts(crosses: KeyCounts['crosses']): KeyCounts };

const EQUAL: QubitEfficiencies = { alice: [1, 1, 1, 1], bob: [1, 1, 1, 1] };

/** A table as it must be taken after what the checks found. Spurious pairs may be in either basis, and agree. */
function allowedFor(table: Matrix, { dilution, spurious }: Allowance): Matrix {
  const totals = [0, 1].map((basis) => basisCounts(table, basis, basis).total);
  const agreeing = [0, 1].map((basis) => totals[basis] - basisCounts(table, basis, basis).errors);
  return matrix(4, (a, b) => {
    const kept = a === b ? Math.max(0, 1 - (spurious * totals[a >> 1]) / agreeing[a >> 1]) : 1;
    return table[a][b] * (kept || 0) + (a > 1 && b > 1 ? (dilution * totals[1]) / 4 : 0);
  });
}

/** The figures of a table, taken as that of equal detectors. */
function variantOf(table: Matrix, counted: Clicks, { checks, allowance: given }: Judgement): Variant {
  const { format, window, duration } = counted;
  const clicks = { format, dimension: 2, window, duration, ...tableMatrices(table) };
  // The rounds that Eve is given need not be among those that were thinned away.
  const [exposedKey, exposedTest] = [given.exposedKey, given.exposedTest].map((share, basis) => {
    const [all, left] = [pairTable(counted), table].map((own) => basisCounts(own, basis, basis).total);
    return share && Math.min(NEARLY_ALL, (share * all) / left || 1);
  });
  const allowance = { ...given, exposedKey, exposedTest };
  const bounds = (risk: number): Figures => {
    const withheld = withheldBy(checks);
    const trusted = withheld ? matrix(4, (a, b) => (a > 1 && b > 1 ? 0 : table[a][b])) : allowedFor(table, allowance);
    return withheld === 'all' ? trivialBounds(clicks) : certifyQubits(trusted, duration, allowance, risk);
  };
  return { ...readMatrices(clicks, {}), bounds, keyCounts: (crosses) => keyCountsOf(clicks, {}, allowance, crosses) };
}

/** Each figure from the reading that is worst for it, which is right if any one of them is. */
function worstOf(readings: Variant[], asCounted: Variant): Omit<Variant, 'keyCounts'> {
  const gathered = (judged: (one: Variant) => Figures, taken = judged): Figures => {
    // A resampling is costly, and so is made only for a reading that is the worst for some figure.
    const all = [asCounted, ...readings].map((one) => ({
      scores: once(() => judged(one)),
      values: once(() => taken(one)),
    }));
    return recordOf(FIGURE_NAMES, (name) => {
      const among = name === 'coincidenceRate' ? all.slice(0, 1) : all.slice(1);
      const worst = bestOf(among, ({ scores }) => (isCost(name) ? 1 : -1) * (scores()[name] ?? 0));
      return (taken === judged ? worst.scores : worst.values)()[name];
    }) as Figures;
  };
  const estimateOf = (one: Variant): Figures => one.estimate();
  const shown = once(() => bestOf(readings, (one) => -fidelity(one.state())));
  return {
    state: () => shown().state(),
    rate: () => shown().rate(),
    links: () => [{ ...shown().links()[0], counts: asCounted.links()[0].counts }],
    estimate: () => gathered(estimateOf),
    bounds: (risk) => gathered((one) => one.bounds(risk)),
    spread: (seed) => gathered(estimateOf, (one) => one.spread(seed)),
  };
}

/** Two bases correlate as V·cos of the angle between them on the Bloch sphere, where Bob's are turned by the rotation. */
function receiverEvents({
  model: { visibility, keyVisibility = visibility, rotation = 0 },
  toaProbability,
}: Link): Events {
  const paths = perParty((party) =>
    range(4).map((outcome) => ({
      outcome,
      lag: 0,
      share: (outcome < 2 ? toaProbability[party] : 1 - toaProbability[party]) / 2,
    })),
  );
  const axis = ({ outcome }: Path): number => [0, 1, 0.5, 1.5][outcome] * Math.PI;
  return eventsOf(
    paths,
    (alice, bob) => 1 + (alice.outcome < 2 ? keyVisibility : visibility) * Math.cos(axis(bob) + rotation - axis(alice)),
  );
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
  outcomes: QUBIT_OUTCOMES,
  dimension: 2,
  tallies: ['windows'],
  isNamed: false,
  gives: { key: true, fringes: false, tomography: false },
  words: QUBIT_RECEIVER_WORDS,
  kinds: ['continuous'],
  parameters: ['toaProbability', 'keyVisibility', 'rotation', 'pulseRate', 'modes'],
  toaProbability: 0.5,
  events: receiverEvents,
  framingKeys: ['window'],
  assumptions: [
    ...RAW_RECORDING,
    TEST_BASIS,
    BASIS_CLOSURE,
    UNBIASED_BASES,
    EQUAL_QUBIT_ACCIDENTALS,
    ...REAL_DEVICES,
    FAIR_SAMPLING,
  ],
  read(clicks, judgement, settings) {
    const { efficiencies: stated = EQUAL } = settings;
    if (PARTIES.some((party) => stated[party].length !== 4))
      throw usageError('efficiencies', 'a qubit receiver has four detectors a side', 'List zero, one, plus and minus');
    const counted = pairTable(clicks);
    if (basisCounts(counted, 0, 0).total === 0)
      throw dataError('clicks', 'there are no coincidences in the key basis', 'Check the channels and their delays');

    const { singles } = clicks;
    const bySingles = singles ? [perParty((party) => singles[party].map((count) => count + 0.5))] : [];
    const possible = [stated, ...bySingles, balancingEfficiencies(counted)];
    const [asCounted, ...readings] = [EQUAL, ...possible].map((one) =>
      variantOf(equalized(counted, one), clicks, judgement),
    );
    return {
      ...worstOf(readings, asCounted),
      keyEvidence() {
        const crosses = chargedCrosses(clicks, settings);
        const readingsOf: Thinning['readingsOf'] = (kept, left) =>
          possible.map((one) => {
            const table = equalized(counted, one).map((row, a) => row.map((count, b) => left[a]?.[b] ?? count));
            return { ...variantOf(table, clicks, judgement).keyCounts(crosses), filter: filterOf(kept, one) };
          });
        return {
          readings: readings.map(({ keyCounts }) => keyCounts(crosses)),
          duration: clicks.duration,
          thinning: { kept: possible.map(keptShares), readingsOf },
        };
      },
      warnings: () =>
        judgement.isMasked
          ? []
          : [...qubitCountWarnings(counted), ...(singles ? unequalDetectors(singles, stated) : [])],
    };
  },
};
