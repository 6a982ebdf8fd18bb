import type { Formula, Piece, Prose, Reference } from '../../core/setups/words/prose.js';
import { tickText } from '../plots/tick-text.js';
import { latexNumber, latexText } from './latex.js';

const named = (symbol?: string): string => (symbol ? `${symbol} = ` : '');
const plainFormula = ({ value, symbol }: Formula): string =>
  named(symbol) + (value.includes('e') ? tickText(Number(value)) : value);
const latexFormula = ({ value, symbol }: Formula): string => `$${named(symbol)}${latexNumber(value)}$`;

const isReference = (piece: Piece): piece is Reference => typeof piece === 'object' && 'key' in piece;

/** In the order of their first citation. */
export function referencesOf(pieces: Prose): Reference[] {
  return [...new Set(pieces.filter(isReference))];
}

export function plainProse(pieces: Prose): string {
  const references = referencesOf(pieces);
  return pieces
    .map((piece) => {
      if (typeof piece === 'string') return piece;
      return isReference(piece) ? ` [${references.indexOf(piece) + 1}]` : plainFormula(piece);
    })
    .join('');
}

export function latexProse(pieces: Prose): string {
  return pieces
    .map((piece) => {
      if (typeof piece === 'string') return latexText(piece);
      return isReference(piece) ? `~\\cite{${piece.key}}` : latexFormula(piece);
    })
    .join('');
}
