import type { Clicks } from '../clicks/clicks.js';
import { usageError, type Warning } from '../errors.js';
import { checkCounts } from '../state/checks.js';
import { boundState, type StateOptions } from '../state/reconstruct.js';
import type { BoundedState } from '../state/state.js';
import { coincidenceRate, standardErrors } from './bootstrap.js';
import { type CertifiedFigures, certify, noBetterThan } from './certified.js';
import { type Figures, witnessedFigures, witnessesOf } from './figures.js';
import { fallbackNotes } from './notes.js';

export interface AnalysisOptions extends StateOptions {
  /** The probability that all certified bounds hold together. Default 0.99. */
  confidence?: number;
  /** Seeds the bootstrap. Default 1. */
  seed?: number;
}

export interface Analysis {
  state: BoundedState;
  /** From the counts as they are, and so biased upward when they are few. */
  estimate: Figures;
  standardError: Figures;
  certified: CertifiedFigures;
  warnings: Warning[];
}

/** Everything that measured counts show: the bounded state, its figures, their spread and their confidence bounds. */
export function analyzeClicks(clicks: Clicks, options: AnalysisOptions = {}): Analysis {
  const { confidence = 0.99, seed = 1 } = options;
  if (!(confidence > 0 && confidence < 1)) {
    throw usageError('confidence', `${confidence} is not between 0 and 1`, 'Use a value such as 0.99');
  }
  const state = boundState(clicks, options);
  const witnesses = witnessesOf(state);
  const estimate = witnessedFigures(state, coincidenceRate(clicks), witnesses);
  return {
    state,
    estimate,
    standardError: standardErrors(clicks, options, witnesses, seed),
    certified: noBetterThan(certify(clicks, options, confidence), estimate),
    warnings: [...checkCounts(clicks, state, options), ...fallbackNotes(state)],
  };
}
