import { dataError, messageOf } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { readText } from './text.js';

/** Indented JSON with each list of numbers on one line, so that a matrix looks like one. */
export function toJson(value: unknown, indent = ''): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  const inner = `${indent}  `;
  // Unlike `join`, + copies nothing. The counts at a large dimension would otherwise be copied once for each level.
  const joined = (lines: string[]): string => lines.reduce((text, line) => `${text},\n${inner}${line}`);
  const block = (open: string, lines: string[], close: string): string =>
    lines.length === 0 ? open + close : `${open}\n${inner}${joined(lines)}\n${indent}${close}`;
  if (!Array.isArray(value)) {
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return block(
      '{',
      entries.map(([key, item]) => `${JSON.stringify(key)}: ${toJson(item, inner)}`),
      '}',
    );
  }
  const isFlat = value.every((item) => typeof item !== 'object' || item === null);
  return isFlat
    ? JSON.stringify(value)
    : block(
        '[',
        value.map((item) => toJson(item, inner)),
        ']',
      );
}

function lineAt(text: string, position: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < position; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** The position at which brackets first nest deeper than the limit, or −1. */
function tooDeepAt(text: string): number {
  let [depth, inString] = [0, false];
  for (const { 0: mark, index } of text.matchAll(/\\.|["[\]{}]/gs)) {
    if (mark === '"') inString = !inString;
    else if (!inString && mark.length === 1) depth += mark === '[' || mark === '{' ? 1 : -1;
    if (depth > LIMITS.nesting) return index;
  }
  return -1;
}

/** A stored JSON file, in whatever encoding it was saved. */
export async function readJson(path: string): Promise<unknown> {
  return parseJson(path, await readText(path, LIMITS.storedBytes));
}

export function parseJson(path: string, text: string): unknown {
  const deep = tooDeepAt(text);
  if (deep >= 0) {
    throw dataError(
      `${path}, line ${lineAt(text, deep)}`,
      `it nests deeper than the limit of ${LIMITS.nesting}`,
      'Check that it is the right file',
    );
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const place = position ? `${path}, line ${lineAt(text, Number(position))}` : path;
    throw dataError(
      place,
      `it is not valid JSON (${messageOf(error).replace(/\s+/g, ' ')})`,
      'Repair it, with decimal points and no comments, or copy it again',
    );
  }
}
