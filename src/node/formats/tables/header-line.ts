import { COMMENT, headerCells, SEPARATORS } from '../text/line.js';
import { isHarmless } from './column-names.js';
import { isUnitCell, knownUnit, parseHeading } from './heading.js';

/** How the rows under a header are laid out. */
export interface RowShape {
  separator: string;
  /** The columns up to the last that holds a number, and those that any row marks out, if only by a separator. */
  fewest: number;
  most: number;
}

/** The ways to split a line: like the rows, and if it lacks their separator, by any other. */
function splitsOf(line: string, own: string): string[][] {
  const text = line.replace(COMMENT, '');
  const others = own !== ' ' && text.includes(own) ? [] : SEPARATORS;
  return [...[own, ...others].map((separator) => headerCells(line, separator)), text.trim().split(/\s{2,}/)];
}

/** The last of some lines that has a name for each column, even as a comment. */
function namesAmong(lines: string[], { separator, fewest, most }: RowShape): string[] | undefined {
  const last = lines.at(-1) ?? '';
  const [own] = splitsOf(last, separator);
  const isDelimited = separator !== ' ' && own.length > 1;
  const hasUnit = own.some((name) => knownUnit(parseHeading(name).unit));
  const fits = (names: string[]): boolean =>
    names.length >= fewest &&
    names.slice(most).every(isHarmless) &&
    (names.length <= most || names.length <= fewest + 1);
  const splits = lines.toReversed().flatMap((line) => splitsOf(line, separator));
  // Right above the rows, a line with units is their header even if it has too many names or too few.
  if (isDelimited && (fits(own) || (hasUnit && !COMMENT.test(last)))) return own;
  const fitting = splits.find((names) => names.length === most) ?? splits.find(fits);
  return fitting ?? (isDelimited && (hasUnit || (own.length > most && !COMMENT.test(last))) ? own : undefined);
}

/** The header among the lines above the rows, or nothing. A line of units under it joins it, in brackets. */
export function headerAmong(above: string[], shape: RowShape): string[] {
  const lines = above.filter((line) => /[\p{L}\d%°]/u.test(line.replace(COMMENT, '')));
  const units = splitsOf(lines.at(-1) ?? '', shape.separator).find(
    (cells) => cells.length > 0 && cells.length <= shape.most && cells.every(isUnitCell),
  );
  const names = units && namesAmong(lines.slice(0, -1), shape);
  if (!names) return namesAmong(lines, shape) ?? [];
  return names.map((name, i) =>
    /^(-*|1)$/.test(units[i] ?? '') ? name : `${name} (${units[i].replace(/[()[\]]/g, '')})`,
  );
}
