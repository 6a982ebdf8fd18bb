import { dataError, quote } from '../errors.js';
import { LIMITS } from '../limits.js';
import { PARTIES } from '../parties.js';
import { CLICKS_FORMAT, type Clicks, MATRIX_NAMES, WITHHELD } from './clicks.js';
import { PEAK_BARS } from './peaks.js';

type Fields = Record<string, unknown>;

const isNumber = (value: unknown): value is number => typeof value === 'number' && Number.isFinite(value);
const isPositive = (value: unknown): boolean => isNumber(value) && value >= 1e-30 && value <= 1e30;
const isWhole = (least: number) => (value: unknown) => Number.isInteger(value) && (value as number) >= least;
const isListOf = (value: unknown, test: (item: unknown) => boolean, length?: number): boolean =>
  Array.isArray(value) && value.length === (length ?? value.length) && value.every(test);
const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isText = (value: unknown): boolean => typeof value === 'string';
const fieldsOf = (value: unknown): Fields => (typeof value === 'object' && value !== null ? (value as Fields) : {});
const isSingles = (value: unknown, file: Fields): boolean =>
  PARTIES.every((party) => isListOf(fieldsOf(value)[party], isCount, file.window ? 4 : 3));
const isPeaks = (value: unknown, file: Fields): boolean =>
  isPositive(file.binSize) &&
  MATRIX_NAMES.every((name) =>
    file[name] ? isListOf(fieldsOf(value)[name], isCount, PEAK_BARS) : !fieldsOf(value)[name],
  );
function isFailure(value: unknown): boolean {
  const { code, message, withholds } = fieldsOf(value);
  return isText(code) && isText(message) && WITHHELD.some((kind) => kind === withholds);
}

/** The optional keys, each with a test and what it wants. */
const OPTIONAL_KEYS: Record<string, [test: (value: unknown, file: Fields) => boolean, wanted: string]> = {
  binSize: [isPositive, 'a positive number of seconds'],
  binWidth: [isPositive, 'a positive number of seconds'],
  guardBins: [isWhole(0), 'a whole number'],
  origin: [(value) => isNumber(value) || typeof value === 'string', 'a time'],
  sync: [Number.isInteger, 'a channel'],
  framesPerSync: [isWhole(1), 'a whole number'],
  pulsesPerSync: [isWhole(1), 'a whole number'],
  window: [isPositive, 'a positive number of seconds'],
  singles: [isSingles, 'a count for each detector role of alice and of bob'],
  peaks: [isPeaks, `${PEAK_BARS} counts for each matrix, and a binSize`],
  pauses: [(value) => isNumber(value) && value >= 0, 'a number of seconds'],
  runs: [(value) => isListOf(value, isText), 'a list of names'],
  failures: [(value) => isListOf(value, isFailure), 'a list of { code, message, withholds }'],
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
  const given = fieldsOf(content);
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
  for (const [key, [test, wanted]] of Object.entries(OPTIONAL_KEYS)) {
    if (given[key] === undefined || given[key] === null) continue;
    if (!test(given[key], given))
      throw dataError(place, `${key} is ${shown(given[key])}`, `Give ${wanted}, or leave it out`);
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
