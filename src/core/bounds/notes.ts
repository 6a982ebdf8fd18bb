import type { Warning } from '../errors.js';
import { hasLongLinks, type PartialState } from '../state/state.js';
import { LONG_BLOCK } from './blocks.js';
import { completionIsExact, EXACT_COHERENCE_DIMENSION } from './coherence-sum.js';
import { EXACT_ENTROPY_DIMENSION } from './von-neumann.js';

/** Says where a dimension was too large for an iterative bound to be solved in full. */
export function fallbackNotes(state: PartialState): Warning[] {
  const d = state.diagonal.length;
  const fallbacks = [
    d > EXACT_ENTROPY_DIMENSION && 'the von Neumann key is the better of a block-wise solution and the closed form',
    d > LONG_BLOCK && hasLongLinks(state) && `the keys use the longer delays only within blocks of ${LONG_BLOCK} bins`,
    d > EXACT_COHERENCE_DIMENSION && !completionIsExact(state) && 'the coherence sum falls back to its closed form',
  ].filter(Boolean);
  if (fallbacks.length === 0) return [];
  const message = `At d = ${d} ${fallbacks.join(', and ')}. The bounds hold, but may be loose.`;
  return [{ code: 'closed-form-fallback', message }];
}
