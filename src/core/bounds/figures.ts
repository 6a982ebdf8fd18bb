import { clamp } from '../numeric/arrays.js';
import type { PartialState } from '../state/state.js';
import { type CoherenceWitness, coherenceWitness, witnessedCoherenceSum } from './coherence-sum.js';
import { entanglementOfFormation } from './eof.js';
import { errorCorrection } from './error-correction.js';
import { fidelity } from './fidelity.js';
import type { GuessWitness } from './long-guess.js';
import { guessWitnessOf, minEntropyAt, witnessedGuessingProbability } from './min-entropy.js';
import { type EntropyWitness, entropyWitness, witnessedEntropy } from './von-neumann.js';

/** Everything that timebin reports about a state. Keys keep their sign; a rate without a duration is null. */
export interface Figures {
  /** toa–toa coincidences a second. */
  coincidenceRate: number | null;
  guessingProbability: number;
  /** H(A|B). This and the next three are in bits per coincidence. */
  errorCorrection: number;
  minEntropyKey: number;
  vonNeumannKey: number;
  eof: number;
  /** This and the next two are in bits per second. */
  minEntropyKeyRate: number | null;
  vonNeumannKeyRate: number | null;
  entanglementRate: number | null;
  fidelity: number;
  coherenceSum: number;
  schmidtNumber: number;
  /** S(A|E) − H(A|B), or 0. It is in ebits per coincidence, and bounds the entanglement of formation too. */
  distillableEntanglement: number;
  distillableEntanglementRate: number | null;
}

/** The solutions behind the iterative bounds. */
export interface Witnesses {
  guess: GuessWitness;
  entropy: EntropyWitness;
  coherence: CoherenceWitness;
}

/**
 * The Schmidt number exceeds k if F > k/d (Terhal and Horodecki 2000), if the coherence sum exceeds k,
 * or if the entanglement exceeds log₂k.
 */
function schmidtNumber(d: number, bounds: Pick<Figures, 'fidelity' | 'coherenceSum'>, ebits: number): number {
  const evidence = Math.max(d * bounds.fidelity, bounds.coherenceSum, 2 ** ebits);
  return clamp(Math.ceil(evidence - 1e-7), 1, d);
}

export function witnessesOf(state: PartialState): Witnesses {
  return { guess: guessWitnessOf(state), entropy: entropyWitness(state), coherence: coherenceWitness(state) };
}

export function perSecond(perCoincidence: number, coincidenceRate: number | null): number | null {
  return coincidenceRate === null ? null : perCoincidence * coincidenceRate;
}

/** The bounds from which every figure follows. The two entropies are in bits. */
export type Bounds = Pick<Figures, 'guessingProbability' | 'errorCorrection' | 'eof' | 'fidelity' | 'coherenceSum'> & {
  minEntropy: number;
  entropy: number;
};

/** `rate` turns a figure per coincidence into one per second. */
export function figuresFrom(d: number, bounds: Bounds, rate: (perCoincidence: number) => number | null): Figures {
  const { guessingProbability, errorCorrection, eof, fidelity, coherenceSum } = bounds;
  const [minEntropyKey, vonNeumannKey] = [bounds.minEntropy - errorCorrection, bounds.entropy - errorCorrection];
  const distillableEntanglement = Math.max(0, vonNeumannKey);
  return {
    coincidenceRate: rate(1),
    guessingProbability,
    errorCorrection,
    minEntropyKey,
    vonNeumannKey,
    eof,
    minEntropyKeyRate: rate(minEntropyKey),
    vonNeumannKeyRate: rate(vonNeumannKey),
    entanglementRate: rate(eof),
    fidelity,
    coherenceSum,
    schmidtNumber: schmidtNumber(d, bounds, Math.max(eof, distillableEntanglement)),
    distillableEntanglement,
    distillableEntanglementRate: rate(distillableEntanglement),
  };
}

/** A state's bounds, with the iterative ones proved by the given witnesses. */
export function witnessedBounds(state: PartialState, witnesses: Witnesses): Bounds {
  const guessingProbability = witnessedGuessingProbability(state, witnesses.guess);
  const minEntropy = minEntropyAt(guessingProbability);
  return {
    guessingProbability,
    minEntropy,
    entropy: witnessedEntropy(state, witnesses.entropy, minEntropy),
    errorCorrection: errorCorrection(state),
    eof: entanglementOfFormation(state),
    fidelity: fidelity(state),
    coherenceSum: witnessedCoherenceSum(state, witnesses.coherence),
  };
}

export function witnessedFigures(state: PartialState, coincidenceRate: number | null, witnesses: Witnesses): Figures {
  return figuresFrom(state.diagonal.length, witnessedBounds(state, witnesses), (bits) =>
    perSecond(bits, coincidenceRate),
  );
}

/** All figures of a state. `coincidenceRate` is in toa–toa coincidences a second. */
export function figures(state: PartialState, coincidenceRate: number | null = null): Figures {
  return witnessedFigures(state, coincidenceRate, witnessesOf(state));
}
