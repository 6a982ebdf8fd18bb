import { spreadOf } from '../bounds/bootstrap.js';
import { certifyCoherence } from '../bounds/certified.js';
import { figures } from '../bounds/figures.js';
import { hiddenUnevenness, SLOT_LIMITS, slotLoss } from '../bounds/slots.js';
import { withheldBy } from '../checks/check.js';
import { OUTPUT_BALANCE } from '../checks/output-balance.js';
import { RAW_RECORDING } from '../checks/recording.js';
import { inDarkestRuns, inEveryRun, inRoundsToo } from '../checks/runs.js';
import { SIDE_PEAKS } from '../checks/side-peaks.js';
import { SLOT_CLOSURE, THREE_SLOTS } from '../checks/slots.js';
import { THREE_PEAKS } from '../checks/three-peaks.js';
import { FAIR_SAMPLING, UNSORTED_OUTPUTS } from '../checks/trusted.js';
import { type Clicks, OUTCOMES } from '../clicks/clicks.js';
import { addMatrices } from '../clicks/counts.js';
import { addRuns, pairsOf } from '../clicks/parts.js';
import { slotMatrices } from '../clicks/slots.js';
import type { Events, Path } from '../model/events.js';
import type { Link } from '../model/model.js';
import { matrix, matrixSum, recordOf } from '../numeric/arrays.js';
import { once } from '../numeric/once.js';
import { AS_COUNTED, type CountLimits, chernoffLimits } from '../numeric/poisson.js';
import { perParty } from '../parties.js';
import { darkestAt, poolingFactor } from '../state/darkest.js';
import { middleCounts } from '../state/middles.js';
import type { BoundedState, Cosines } from '../state/state.js';
import { darkAdvice, darkVisibility } from './dark-advice.js';
import { INTERFEROMETER_PARAMETERS, interferometerEvents } from './interferometers.js';
import { darkestKey, REAL_DEVICES } from './key.js';
import type { Setup } from './setup.js';
import { TOA_TSUP } from './toa-tsup.js';
import { PULSED_QUBITS_WORDS } from './words/pulsed-qubits.js';

type Slots = NonNullable<Clicks['slots']>;

/** Half of the pairs are born in each bin. Only in the middle slot can they have come from either, and interfere. */
function slotEvents(link: Link): Events {
  const bins = [0, 1].map((bin) => ({ bin, ...interferometerEvents(link, bin) }));
  const born = (bin: number, path: Path): Path => ({ ...path, lag: bin + path.lag, share: path.share / 2 });
  return {
    paths: perParty((party) => bins.flatMap(({ bin, paths }) => paths[party].map((path) => born(bin, path)))),
    pairs: bins.flatMap(({ bin, pairs }) =>
      pairs.map(({ alice, bob, weight }) => ({ alice: born(bin, alice), bob: born(bin, bob), weight: weight / 2 })),
    ),
  };
}

/** Two bins for each pulse, and an interferometer for each party. Its outer slots are the arrival time, and give the key. */
export const PULSED_QUBITS: Setup = {
  name: 'pulsed-qubits',
  roles: ['plus', 'minus'],
  required: ['plus'],
  outcomes: OUTCOMES,
  dimension: 2,
  isPulsed: true,
  tallies: ['slots', 'peaks'],
  isNamed: true,
  gives: { key: true, fringes: true, tomography: true },
  words: PULSED_QUBITS_WORDS,
  kinds: ['continuous'],
  parameters: ['pulseRate', 'modes', ...INTERFEROMETER_PARAMETERS],
  events: slotEvents,
  framingKeys: TOA_TSUP.framingKeys,
  assumptions: [
    ...RAW_RECORDING,
    inEveryRun(THREE_PEAKS),
    inEveryRun(THREE_SLOTS),
    inEveryRun(SLOT_CLOSURE),
    inEveryRun(inRoundsToo(OUTPUT_BALANCE)),
    inDarkestRuns(SIDE_PEAKS, UNSORTED_OUTPUTS),
    ...REAL_DEVICES,
    FAIR_SAMPLING,
  ],
  read(clicks, judgement, settings) {
    const choice = darkestAt(clicks, 1);
    const total = addRuns(choice.runs);
    const { slots = {}, duration } = total;
    const { sidePeakExcess, exposedKey, exposedTest } = judgement.allowance;
    const trust = (poolingFactor(choice) * (1 - Math.max(exposedKey, exposedTest))) / sidePeakExcess;
    const cosineOf = (own: Slots, limits: CountLimits): number => {
      const loss =
        slotLoss(
          choice.dark.map((pair) => own[pair] ?? []),
          limits,
        ) / trust;
      return loss < 1 ? (1 - loss) * hiddenUnevenness(addMatrices(Object.values(own))) : Math.max(-1, 1 - loss);
    };
    const stateOf = (own: Slots): { state: BoundedState; rate: number | null } => {
      const { cc } = slotMatrices(own);
      const diagonal = matrix(2, (i, j) => cc[i][j] / matrixSum(cc) || 0);
      const coherences = [cosineOf(own, AS_COUNTED) * Math.sqrt(diagonal[0][0] * diagonal[1][1])];
      return {
        state: { normalization: 'visibility', diagonal, coherences },
        rate: duration ? matrixSum(cc) / duration : null,
      };
    };
    const linksAt = (risk: number): Cosines[] => {
      const cosine = cosineOf(slots, chernoffLimits(risk / SLOT_LIMITS));
      return [{ lag: 1, cosines: [cosine > 0 && !withheldBy(judgement.checks) ? cosine : -1] }];
    };
    const { state, rate } = stateOf(slots);
    const estimate = once(() => figures(state, rate));
    return {
      state: () => state,
      rate: () => rate,
      links: () => [{ visibility: darkVisibility(choice), counts: middleCounts(total) }],
      estimate,
      bounds: (risk) => certifyCoherence(total, { links: linksAt }, judgement, risk * choice.share),
      keyEvidence: () => darkestKey(choice, settings, judgement),
      spread: (seed) =>
        spreadOf(2, seed, (random) => {
          const drawn = stateOf(
            recordOf(pairsOf(total), (pair) => matrix(3, (i, j) => random.poisson(slots[pair]?.[i][j] ?? 0))),
          );
          return figures(drawn.state, drawn.rate);
        }),
      warnings: () => darkAdvice(choice, judgement),
    };
  },
};
