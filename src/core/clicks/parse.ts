import { dataError, quote } from '../errors.js';
import { LIMITS } from '../limits.js';
import { PARTIES } from '../parties.js';
import { SETUPS } from '../setups/list.js';
import type { Setup } from '../setups/setup.js';
import { setupOfClicks } from '../setups/table.js';
import { isBlocks } from '../timeline/parse.js';
import { CLICKS_FORMAT, type Clicks, MATRIX_NAMES, OUTPUT_PAIRS, WITHHELD, watchedMatrices } from './clicks.js';
import { type Framing, laneCount } from './framing.js';
import { gatherRuns } from './merge.js';
import { farthestOverlap } from './overlaps.js';
import { PEAK_BARS } from './peaks.js';
import { QUBIT_SLOTS } from './slots.js';
import type { TallyKind } from './tally.js';

type Fields = Record<string, unknown>;

const isNumber = (value: unknown): value is number => typeof value === 'number' && Number.isFinite(value);
const isPositive = (value: unknown): boolean => isNumber(value) && value >= 1e-30 && value <= 1e30;
const isWhole = (least: number) => (value: unknown) => Number.isInteger(value) && (value as number) >= least;
const isListOf = (value: unknown, test: (item: unknown) => boolean, length?: number): boolean =>
  Array.isArray(value) && value.length === (length ?? value.length) && value.every(test);
const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && (value as number) >= 0;
const isText = (value: unknown): boolean => typeof value === 'string';
const fieldsOf = (value: unknown): Fields => (typeof value === 'object' && value !== null ? (value as Fields) : {});
const isSingles = (value: unknown, _: Fields, { outcomes }: Setup): boolean =>
  PARTIES.every((party) => isListOf(fieldsOf(value)[party], isCount, outcomes.length));
const isAmount = (value: unknown): boolean => isNumber(value) && value >= 0 && value <= Number.MAX_SAFE_INTEGER;

/** Whether a table has a good entry for each of some matrices that the file has, and no other. */
function isTable(value: unknown, file: Fields, names: readonly string[], test: (entry: unknown) => boolean): boolean {
  const table = fieldsOf(value);
  return MATRIX_NAMES.every((name) => (file[name] && names.includes(name) ? test(table[name]) : !table[name]));
}

const isPeaks = (value: unknown, file: Fields, setup: Setup): boolean =>
  isPositive(file.binSize) &&
  isTable(value, file, watchedMatrices(setup), (bars) => isListOf(bars, isCount, PEAK_BARS));

const isOverlaps = (value: unknown, file: Fields): boolean =>
  isTable(value, file, OUTPUT_PAIRS, (list) =>
    isListOf(list, isAmount, 2 * farthestOverlap(file as { dimension: number }) + 1),
  );

const isSlots = (value: unknown, file: Fields): boolean =>
  isTable(value, file, OUTPUT_PAIRS, (rows) => isRows(rows, QUBIT_SLOTS, QUBIT_SLOTS));

const isRows = (value: unknown, length: number, rows?: number): boolean =>
  isListOf(value, (row) => isListOf(row, isAmount, length), rows);

/** Dropped frames have the shape of the slots, where there are any, and else of the matrices. */
function isDropped(value: unknown, file: Fields): boolean {
  const size = file.slots ? QUBIT_SLOTS : Number(file.dimension);
  const isOwn = ([name, rows]: [string, unknown]): boolean =>
    (MATRIX_NAMES as readonly string[]).includes(name) && isRows(rows, size, size);
  return fieldsOf(value) === value && Object.entries(fieldsOf(value)).every(isOwn);
}

const isBinWidth = (value: unknown, { binSize }: Fields): boolean =>
  isPositive(value) && laneCount({ binSize: Number(binSize ?? value), binWidth: Number(value) }) > 0;

const isLaneBins = (value: unknown, file: Fields): boolean =>
  isPositive(file.binSize) && isRows(value, Number(file.dimension), laneCount(file as unknown as Framing));

const hasAll = (keys: readonly string[], test: (entry: unknown) => boolean) => (value: unknown) =>
  keys.every((key) => test(fieldsOf(value)[key]));

/** Whether a run has what a tally gives, for the kinds that an analysis cannot do without. */
const HOLDS: Partial<Record<TallyKind, (clicks: Clicks) => unknown>> = {
  slots: ({ slots, binSize, dimension }) => slots && binSize && dimension === 2,
  overlaps: ({ overlaps, binSize }) => overlaps && binSize,
  windows: ({ window }) => window,
};

function isFailure(value: unknown): boolean {
  const { code, message, withholds } = fieldsOf(value);
  return isText(code) && isText(message) && WITHHELD.some((kind) => kind === withholds);
}

/** The optional keys, each with a test and what it wants. */
const OPTIONAL_KEYS: Record<string, [test: (value: unknown, file: Fields, setup: Setup) => boolean, wanted: string]> = {
  binSize: [isPositive, 'a positive number of seconds'],
  binWidth: [isBinWidth, 'a positive number of seconds, up to binSize'],
  guardBins: [isWhole(0), 'a whole number'],
  origin: [(value) => isNumber(value) || typeof value === 'string', 'a time'],
  sync: [Number.isInteger, 'a channel'],
  framesPerSync: [isWhole(1), 'a whole number'],
  pulsesPerSync: [isWhole(1), 'a whole number'],
  window: [isPositive, 'a positive number of seconds'],
  singles: [isSingles, 'a count for each detector role of alice and of bob'],
  peaks: [isPeaks, `${PEAK_BARS} counts for each matrix, and a binSize`],
  pauses: [(value) => isNumber(value) && value >= 0, 'a number of seconds'],
  deadTime: [isPositive, 'a positive number of seconds'],
  runs: [(value) => isListOf(value, isText), 'a list of names'],
  failures: [(value) => isListOf(value, isFailure), 'a list of { code, message, withholds }'],
  duration: [isPositive, 'a positive number of seconds'],
  pulses: [(value) => isAmount(value) && isPositive(value), 'a positive number'],
  lag: [(value, file) => isWhole(1)(value) && Number(value) < Number(file.dimension), 'a whole number below dimension'],
  name: [isText, 'text'],
  isSlice: [(value) => value === true, 'true'],
  simulated: [(value) => value === true, 'true'],
  halves: [(value) => isListOf(value, isNumber, 2), 'two numbers'],
  phase: [hasAll(PARTIES, isNumber), '{ alice, bob } in radians'],
  setting: [(value) => isNumber(fieldsOf(value).value) && isText(fieldsOf(value).unit), '{ value, unit }'],
  overlaps: [isOverlaps, 'T from −M to M for each pair of outputs, where M is the larger of dimension and 3·lag'],
  slots: [isSlots, '3×3 counts for each pair of outputs'],
  dropped: [isDropped, 'counts in the shape of the matrices, or of the slots'],
  droppedFor: [hasAll(['deadTime', 'lanes'], isAmount), '{ deadTime, lanes } as counts'],
  waited: [hasAll(PARTIES, isAmount), '{ alice, bob } in seconds'],
  crossClicks: [hasAll(PARTIES, (own) => isListOf(own, isAmount, 2)), 'two counts for alice and for bob'],
  stretches: [(value) => isRows(value, 8), 'rows of eight counts'],
  histogram: [hasAll(['step', 'reach'], isPositive), '{ step, reach } in seconds'],
  laneBins: [isLaneBins, 'a row of counts by bin for each lane, and a binSize'],
  blocks: [(value, file) => isBlocks(value, file as unknown as Clicks), 'them as a run wrote them'],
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

/** The set-up that a file names, or else the one of its shape. */
function setupOfFile({ setup, window }: Fields, place: string): Setup {
  if (setup === undefined || setup === null)
    return setupOfClicks({ window: (window ?? undefined) as Clicks['window'] });
  const named = SETUPS.filter(({ isNamed }) => isNamed);
  const found = named.find(({ name }) => name === setup);
  if (found) return found;
  const names = named.map(({ name }) => name).join(' or ');
  throw dataError(place, `setup is ${shown(setup)}`, `Give ${names}, or leave it out`);
}

/** Checks the content of a clicks file. Keys that it does not know are left out. `place` names it in errors. */
export function parseClicks(content: unknown, place: string): Clicks {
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

  const setup = setupOfFile(given, place);
  const clicks: Fields = { format: CLICKS_FORMAT, dimension, ...(setup.isNamed && { setup: setup.name }) };
  for (const [key, [test, wanted]] of Object.entries(OPTIONAL_KEYS)) {
    if (given[key] === undefined || given[key] === null) continue;
    if (!test(given[key], given, setup))
      throw dataError(place, `${key} is ${shown(given[key])}`, `Give ${wanted}, or leave it out`);
    clicks[key] = given[key];
  }
  if (clicks.crossClicks && !clicks.dropped && !given.parts)
    throw dataError(place, 'it has crossClicks, but not the frames that were dropped', 'Run on the tags again');
  if (clicks.window !== undefined && dimension !== 2)
    throw dataError(place, `it has a window, but dimension ${dimension}`, 'Give 2, as for any qubit receiver');
  for (const name of MATRIX_NAMES) {
    if (name !== 'cc' && (given[name] === undefined || given[name] === null)) continue;
    checkMatrix(place, name, given[name], dimension);
    clicks[name] = given[name];
  }
  return withParts(clicks as unknown as Clicks, given.parts, place);
}

/** Adds the runs that a file lists. Its sums are made again from them, so that the two cannot disagree. */
function withParts(clicks: Clicks, parts: unknown, place: string): Clicks {
  if (parts === undefined || parts === null) {
    const needed = setupOfClicks(clicks).tallies.find((kind) => HOLDS[kind] && !HOLDS[kind](clicks));
    if (needed)
      throw dataError(place, `it names ${clicks.setup}, but lacks ${needed} or their framing`, 'Run on the tags again');
    return clicks;
  }
  const isRun = (part: unknown): boolean => !fieldsOf(part).parts && !fieldsOf(part).window;
  if (!Array.isArray(parts) || parts.length === 0 || parts.length > LIMITS.runs || !parts.every(isRun))
    throw dataError(place, `parts is ${shown(parts)}`, `Give a list of 1 to ${LIMITS.runs} runs of time bins`);
  const names = parts.map((_, i) => `${place}, parts[${i}]`);
  return gatherRuns(
    parts.map((part, i) => parseClicks(part, names[i])),
    names,
  );
}
