export interface Reference {
  key: string;
  text: string;
}

/** A formatted number, alone or as the value of a symbol. LaTeX writes it in its own way. */
export interface Formula {
  value: string;
  symbol?: string;
}

export type Piece = string | Formula | Reference;

/** Text with formulas and citations, which renders as plain text or as LaTeX. */
export type Prose = Piece[];

/** A template tag for prose. */
export function prose(strings: TemplateStringsArray, ...values: (Piece | Prose)[]): Prose {
  return strings.flatMap((part, i) => [part, values[i] ?? ''].flat());
}

export const number = (value: string, symbol?: string): Formula => ({ value, symbol });
