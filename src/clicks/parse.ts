import { dataError, quote } from '../errors.js';
import { LIMITS } from '../limits.js';
import { PARTIES } from '../parties.js';
import { CLICKS_FORMAT, type Clicks, MATRIX_NAMES } from './clicks.js';

const isNumber = (value: unknown): value is number => typeof value === 'number' && Number.isFinite(value);
const isPositive = (value: unknown): boolean => isNumber(value) && value >= 1e-30 && value <= 1e30;
const isWhole = (least: number) => (value: unknown) => Number.isInteger(value) && (value as number) >= least;
const isSingles = (value: unknown): boolean =>
  PARTIES.every((party) => {
    const counts = (value as Record<string, unknown>)[party];
    return Array.isArray(counts) && counts.length === 4 && counts.every(isWhole(0));
  });

/** The optional keys, each with a test and what it wants. */
const FRAMING_KEYS: Record<string, [test: (value: unknown) => boolean, wanted: string]> = {
  binSize: [isPositive, 'a positive number of seconds'],
  binWidth: [isPositive, 'a positive number of seconds'],
  guardBins: [isWhole(0), 'a whole number'],
  origin: [(value) => isNumber(value) || typeof value === 'string', 'a time'],
  sync: [Number.isInteger, 'a channel'],
  framesPerSync: [isWhole(1), 'a whole number'],
  pulsesPerSync: [isWhole(1), 'a whole number'],
  window: [isPositive, 'a positive number of seconds'],
  singles: [isSingles, 'four counts for alice and four for bob'],
  duration: [isPositive, 'a positive number of seconds'],
};

const shown = (value: unknown): string =>
  typeof value === 'string' ? quote(value) : (JSON.stringify(value)?.slice(0, 40) ?? 'missing');

function checkMatrix(place: string, name: string, value: unknown, d: number): void {
  const remedy = `Give ${d} rows of ${d} counts, with Alice's bin as the row`;
  if (!Array.isArray(value) || value.length !== d) throw dataError(place, `${name} is not a list of ${d} rows`, remedy);
  value.forEach((row, i) => {
    if (!Array.isArray(row) || row.length !== d)
      throw dataError(place, `${name}[${i}] is not a list of ${d} counts`, remedy);
    const j = row.findIndex((count) => !isNumber(count) || count < 0 || count > Number.MAX_SAFE_INTEGER);
    if (j >= 0)
      throw dataError(
        place,
        `${name}[${i}][${j}] is ${shown(row[j])}, which is not a count`,
        'Write a number from 0 to 9e15',
      );
  });
}

/** Checks the content of a clicks file. Keys that it does not know are left out. `place` names it in errors. */
export function parseClicks(content: unknown, place = 'clicks'): Clicks {
  const given = (typeof content === 'object' && content !== null ? content : {}) as Record<string, unknown>;
  if (given.format !== CLICKS_FORMAT) {
    const remedy = `A clicks file has "format": "${CLICKS_FORMAT}"; a later format needs a later timebin`;
    throw dataError(place, `its format is ${shown(given.format)}`, remedy);
  }
  const { dimension } = given;
  if (!isNumber(dimension) || !isWhole(2)(dimension) || dimension > LIMITS.dimension) {
    throw dataError(
      place,
      `dimension is ${shown(dimension)}`,
      `Give a whole number from 2 to the limit of ${LIMITS.dimension}`,
    );
  }
  const misspelt = Object.keys(given).find(
    (key) => /^[cd]{2}_?\d*$/i.test(key) && !(MATRIX_NAMES as readonly string[]).includes(key),
  );
  if (misspelt) throw dataError(place, `${quote(misspelt)} is not a matrix`, `Use ${MATRIX_NAMES.join(', ')}`);

  const clicks: Record<string, unknown> = { format: CLICKS_FORMAT, dimension };
  for (const [key, [test, wanted]] of Object.entries(FRAMING_KEYS)) {
    if (given[key] === undefined || given[key] === null) continue;
    if (!test(given[key])) throw dataError(place, `${key} is ${shown(given[key])}`, `Give ${wanted}, or leave it out`);
    clicks[key] = given[key];
  }
  if (clicks.window !== undefined && dimension !== 2)
    throw dataError(place, `it has a window, but dimension ${dimension}`, 'Give 2, as for any qubit receiver');
  for (const name of MATRIX_NAMES) {
    if (name !== 'cc' && (given[name] === undefined || given[name] === null)) continue;
    checkMatrix(place, name, given[name], dimension);
    clicks[name] = given[name];
  }
  return clicks as unknown as Clicks;
}
