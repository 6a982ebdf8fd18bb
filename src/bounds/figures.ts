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

/** All figures, with the iterative ones proved by the given witnesses. */
export function witnessedFigures(state: PartialState, coincidenceRate: number | null, witnesses: Witnesses): Figures {
  const leak = errorCorrection(state);
  const minEntropyKey = minEntropy(state) - leak;
  const vonNeumannKey = witnessedEntropy(state, witnesses.entropy) - leak;
  const eof = entanglementOfFormation(state);
  const overlaps = { fidelity: fidelity(state), coherenceSum: witnessedCoherenceSum(state, witnesses.coherence) };
  return {
    coincidenceRate,
    guessingProbability: guessingProbability(state),
    errorCorrection: leak,
    minEntropyKey,
    vonNeumannKey,
    eof,
    minEntropyKeyRate: perSecond(minEntropyKey, coincidenceRate),
    vonNeumannKeyRate: perSecond(vonNeumannKey, coincidenceRate),
    entanglementRate: perSecond(eof, coincidenceRate),
    ...overlaps,
    schmidtNumber: schmidtNumber(state.diagonal.length, { ...overlaps, eof }),
  };
}

/** All figures of a state. `coincidenceRate` is in toa–toa coincidences a second. */
export function figures(state: PartialState, coincidenceRate: number | null = null): Figures {
  return witnessedFigures(state, coincidenceRate, witnessesOf(state));
}
