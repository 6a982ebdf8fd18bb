import { clamp } from '../numeric/arrays.js';
import type { PartialState } from '../state/state.js';
import { type CoherenceWitness, coherenceWitness, witnessedCoherenceSum } from './coherence-sum.js';
import { entanglementOfFormation } from './eof.js';
import { errorCorrection } from './error-correction.js';
import { fidelity } from './fidelity.js';
import { guessingProbability, minEntropy } from './min-entropy.js';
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
}

/** The solutions behind the two iterative bounds. */
export interface Witnesses {
  entropy: EntropyWitness;
  coherence: CoherenceWitness;
}

/**
 * The Schmidt number exceeds k if F > k/d (Terhal and Horodecki 2000), if the coherence sum exceeds k,
 * or if EoF > log₂k.
 */
export function schmidtNumber(d: number, bounds: Pick<Figures, 'fidelity' | 'coherenceSum' | 'eof'>): number {
  const evidence = Math.max(d * bounds.fidelity, bounds.coherenceSum, 2 ** bounds.eof);
  return clamp(Math.ceil(evidence - 1e-7), 1, d);
}

export function witnessesOf(state: PartialState): Witnesses {
  return { entropy: entropyWitness(state), coherence: coherenceWitness(state) };
}

export function perSecond(perCoincidence: number, coincidenceRate: number | null): number | null {
  return coincidenceRate === null ? null : perCoincidence * coincidenceRate;
}

/** The bounds from which every figure follows. The two entropies are in bits. */
type Bounds = Pick<Figures, 'guessingProbability' | 'errorCorrection' | 'eof' | 'fidelity' | 'coherenceSum'> & {
  minEntropy: number;
  entropy: number;
};

/** `rate` turns a figure per coincidence into one per second. */
export function figuresFrom(d: number, bounds: Bounds, rate: (perCoincidence: number) => number | null): Figures {
  const { guessingProbability, errorCorrection, eof, fidelity, coherenceSum } = bounds;
  const [minEntropyKey, vonNeumannKey] = [bounds.minEntropy - errorCorrection, bounds.entropy - errorCorrection];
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
    schmidtNumber: schmidtNumber(d, bounds),
  };
}

/** All figures, with the iterative ones proved by the given witnesses. */
export function witnessedFigures(state: PartialState, coincidenceRate: number | null, witnesses: Witnesses): Figures {
  const bounds = {
    guessingProbability: guessingProbability(state),
    minEntropy: minEntropy(state),
    entropy: witnessedEntropy(state, witnesses.entropy),
    errorCorrection: errorCorrection(state),
    eof: entanglementOfFormation(state),
    fidelity: fidelity(state),
    coherenceSum: witnessedCoherenceSum(state, witnesses.coherence),
  };
  return figuresFrom(state.diagonal.length, bounds, (bits) => perSecond(bits, coincidenceRate));
}

/** All figures of a state. `coincidenceRate` is in toa–toa coincidences a second. */
export function figures(state: PartialState, coincidenceRate: number | null = null): Figures {
  return witnessedFigures(state, coincidenceRate, witnessesOf(state));
}
