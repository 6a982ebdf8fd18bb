/** In order of preference: a comma may be a decimal mark, and a space may be padding. */
export const SEPARATORS = ['\t', ';', '|', ',', ' '];

/** A spreadsheet's #N/A, #VALUE! and their like, in any language, are damaged cells and no comments. */
const HASH = String.raw`#(?!N/[A-Z]\b|NV\b|[¡¿]?[\p{Lu}/0]+[!?]|#{2,}[,;\t]\d)`;
export const COMMENT = new RegExp(String.raw`^\s*["']?(${HASH}|%|//)`, 'u');
/** In "Channel #,Time" the sign ends a name. */
const END_COMMENT = new RegExp(String.raw`\s${HASH}(?!(?<=\p{L} #)[,;|\t])[^"]*$`, 'u');

/** Splits text at each separator that stands outside double quotes, and drops those. */
function splitUnquoted(text: string, separator: string | RegExp): string[] {
  if (!text.includes('"')) return text.split(separator);
  const cells = [''];
  for (const [i, part] of text.split('"').entries()) {
    const [start, ...others] = i % 2 === 1 ? [part] : part.split(separator);
    cells[cells.length - 1] += start;
    for (const cell of others) cells.push(cell);
  }
  return cells;
}

/** A line's cells, unquoted and trimmed, without a comment. Under spaces an empty cell leaves no trace. */
export function allCells(line: string, separator: string): string[] {
  if (COMMENT.test(line)) return [];
  const text = line.replace(END_COMMENT, '').replaceAll('\x1a', '');
  const cells = splitUnquoted(text, separator === ' ' ? /[ \t]/ : separator);
  const trimmed = cells.map((cell) => cell.trim().replace(/^'(.*)'$/, '$1'));
  return separator === ' ' ? trimmed.filter(Boolean) : trimmed;
}

export function withoutEmptyEnd(cells: string[]): string[] {
  return cells.slice(0, cells.findLastIndex(Boolean) + 1);
}

/** The names in a header, which may be a comment. Under spaces a unit in brackets stays with its name. */
export function headerCells(line: string, separator: string): string[] {
  const text = line.replace(COMMENT, '');
  return splitCells(separator === ' ' ? text.replace(/(?<! ) +(?=[([])/g, '') : text, separator);
}

/** A line's cells without the empty ones at the end. */
export function splitCells(line: string, separator: string): string[] {
  return withoutEmptyEnd(allCells(line, separator));
}
