import { tickText } from '../plots/tick-text.js';
import { latexNumber, latexText } from './latex.js';

export interface Reference {
  key: string;
  text: string;
}

/** Something that LaTeX writes in its own way. */
interface Formula {
  plain: string;
  latex: string;
}

type Piece = string | Formula | Reference;

/** Text with formulas and citations, which renders as plain text or as LaTeX. */
export type Prose = Piece[];

/** A template tag for prose. */
export function prose(strings: TemplateStringsArray, ...values: (Piece | Prose)[]): Prose {
  return strings.flatMap((part, i) => [part, values[i] ?? ''].flat());
}

/** A formatted number, alone or as the value of a symbol. */
export function number(value: string, symbol?: string): Formula {
  const name = symbol ? `${symbol} = ` : '';
  return {
    plain: name + (value.includes('e') ? tickText(Number(value)) : value),
    latex: `$${name}${latexNumber(value)}$`,
  };
}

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
      return isReference(piece) ? ` [${references.indexOf(piece) + 1}]` : piece.plain;
    })
    .join('');
}

export function latexProse(pieces: Prose): string {
  return pieces
    .map((piece) => {
      if (typeof piece === 'string') return latexText(piece);
      return isReference(piece) ? `~\\cite{${piece.key}}` : piece.latex;
    })
    .join('');
}
