import type { CertifiedFigures } from '../bounds/certified.js';
import type { Figures } from '../bounds/figures.js';
import type { Assumption, Check, Judgement } from '../checks/check.js';
import type { Clicks, Outcome } from '../clicks/clicks.js';
import type { QUBIT_OUTCOMES } from '../clicks/qubits.js';
import type { Warning } from '../errors.js';
import type { StateOptions } from '../state/reconstruct.js';
import type { BoundedState } from '../state/state.js';

export type SetupName = 'toa-tsup' | 'qubit-receiver';

/** What a detector measures. */
export type Role = Outcome | (typeof QUBIT_OUTCOMES)[number];

export interface AnalysisOptions extends StateOptions {
  /** The probability that all certified bounds hold together. Default 0.99. */
  confidence?: number;
  /** Seeds the bootstrap. Default 1. */
  seed?: number;
}

export interface Analysis {
  setup: SetupName;
  state: BoundedState;
  /** The visibility of the links 1 … d−1, and the coincidences behind it. */
  links: { visibility: number | null; counts: number }[];
  /** From the counts as they are, and so biased upward when they are few. */
  estimate: Figures;
  standardError: Figures;
  certified: CertifiedFigures;
  checks: Check[];
  warnings: Warning[];
}

/** One kind of optical bench. */
export interface Setup {
  name: SetupName;
  /** Each party's detectors, in the order of lists such as the efficiencies. The first sets the party's time. */
  roles: readonly Role[];
  /** Those without which there is nothing to analyse. */
  required: readonly Role[];
  /** The keys under `framing` that it takes. */
  framingKeys: readonly string[];
  /** What its bounds rest on, with causes before their effects. */
  assumptions: readonly Assumption[];
  /** How its counts become a state and figures, given what the checks found. Its warnings are those besides theirs. */
  analyze(
    clicks: Clicks,
    judgement: Judgement,
    options: AnalysisOptions & { confidence: number; seed: number },
  ): Omit<Analysis, 'setup' | 'checks'>;
}
