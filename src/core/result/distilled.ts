/** From the coincidences to the key, in bits. A symbol counts as log₂ d. */
export interface KeyBudget {
  /** All coincidences in the key basis, and the rounds that were kept of them. */
  raw: number;
  sifted: number;
  /** What is taken from those: what Eve may know even in a run without end, the leak, and all that a longer run would spare. */
  eve: number;
  leak: number;
  finiteSize: number;
}

/** Rounds that were corrected and hashed together. */
export interface DistilledBlock {
  /** The length of the key, a multiple of 8. */
  bits: number;
  /** The rounds in the sifted strings. */
  symbols: number;
  /** The parities that Alice sent, and the hash that verified the correction. Nothing else told of the key. */
  leakedBits: number;
  verificationBits: number;
}

/** The making of a key. It holds counts, and no bit of the key. */
export interface Distilled extends DistilledBlock {
  /** Why there is no key. */
  obstacle?: string;
  /** The symbols that Bob corrected, and the rounds that were dropped to make up for uneven detectors. */
  errors: number;
  thinned: number;
  /** The leak over the Shannon limit N·H(A|B). Null without errors. */
  efficiency: number | null;
  /** The round trips that error correction took. */
  exchanges: number;
  /** Absent where nothing was sifted. */
  budget?: KeyBudget;
  /** In the order in which the files hold them. */
  blocks: DistilledBlock[];
}
