import { dataError, quote } from '../../../core/errors.js';
import { compare, divide, exactTime, type Ratio, toDecimal, toNumber, ZERO } from '../../../core/exact.js';
import { range } from '../../../core/numeric/arrays.js';
import { givenTick, isChannel, statedTick, type TagFile } from '../format.js';
import { warn } from '../log.js';
import { type Candidates, isIndex, titleList, unclearColumns, warnOfGuess } from './candidates.js';
import { unusedColumns } from './choose-columns.js';
import { isHarmless, meaningOf, ownerOf } from './column-names.js';
import { words } from './heading.js';
import { withIndexes } from './row-index.js';
import { type Heading, titleOf } from './sheet.js';

/** The columns that make the tags. With a `pulse`, a tag is at pulse × period + time × unit. */
export interface Roles {
  time: number;
  unit: Ratio;
  channel?: number;
  /** `delay` is the most by which a time may lie past the period, because that was added to it. */
  pulse?: { column: number; period: Ratio; delay?: Ratio };
  type?: number;
  missed?: number;
}

/** A table with its first rows, in which text is NaN. */
export interface SampledTable {
  file: TagFile;
  headings: Heading[];
  sample(column: number): number[];
  /** Set where only the candidates can be sampled. */
  isPartial?: boolean;
  /** The unit of times that state none; by default the user's tick. */
  defaultUnit?(): Ratio;
}

const MOST_CHANNELS = 256;
/** More than this many would hardly click in the order of their numbers. */
const FEW_CHANNELS = 6;
/** What programs call a column that was given no name. */
const NO_NAME = /^(arr|column|col|untitled|var|v|f)?[_ ]?\d*$/i;
/** Text under such a name may tell two detectors on one channel apart, and so is no note. */
const SAYS_WHOSE = /\b(party|side|station|site|node|device|tagger|basis|edge|units?)\b/;
const stepsBack = (values: number[]): number => values.filter((value, i) => value < values[i - 1]).length;
const isText = (values: number[]): boolean => values.filter(Number.isNaN).length > values.length / 2;

export function unitOf({ name, within, unit }: Heading, file: TagFile): Ratio | null {
  const owner = ownerOf(name) ?? ownerOf(`${within} ${name}`);
  // Only beside other channels' columns is such a number sure to be a channel.
  const isUnclear = owner?.mayBeStep && file.options.only === undefined;
  const named = (meaningOf(name) ?? (isUnclear ? undefined : owner))?.unit ?? null;
  if (!unit || !named || compare(unit, named) === 0) return unit ?? named;
  const cause = `the column ${quote(name)} is named for one unit, but marked with another of ${toDecimal(unit)} ps`;
  throw dataError(file.name, cause, 'Correct the one that is wrong');
}

/** How many channels a column would hold; infinite if its values are no channels. */
function channelCount(values: number[]): number {
  if (isText(values)) return 0;
  const distinct = [...new Set(values)].filter((value) => !Number.isNaN(value));
  return distinct.length <= MOST_CHANNELS && distinct.every(isChannel) ? distinct.length : Number.POSITIVE_INFINITY;
}

/** Without names, the channel is the column of labels or few small whole numbers. */
function timeAndChannel({ file, headings, sample }: SampledTable, found: Candidates): Pick<Roles, 'time' | 'channel'> {
  const { unnamed } = found;
  const byCount = unnamed.toSorted((a, b) => Math.sign(channelCount(sample(b)) - channelCount(sample(a)) || 0));
  const time = found.time ?? (byCount.shift() as number);
  const [channel] = byCount;
  if (channel === undefined) return { time, channel: found.channel };
  const [times, channels] = [sample(time), sample(channel)];
  const isUnclear =
    channelCount(channels) >= (found.time === undefined ? channelCount(times) : Number.POSITIVE_INFINITY);
  const [left, right] = time < channel ? [times, channels] : [channels, times];
  const countsPulses = (index: number[], since: number[], fewest: number): boolean =>
    stepsBack(index) === 0 && stepsBack(since) > 0 && channelCount(index) >= fewest;
  if (isUnclear ? countsPulses(right, left, 2) : countsPulses(channels, times, time < channel ? 2 : 3)) {
    throw dataError(
      file.name,
      'the times restart while the other column only rises, so that may be a reference index and no channel',
      'If it is, pass --format idq and --reference-period. If not, pass --columns time=…,channel=…; source has the same keys',
    );
  }
  if (isUnclear) throw unclearColumns(file, headings, [time, channel].sort());
  const onlyRises = stepsBack(channels) === 0 && channelCount(channels) > FEW_CHANNELS;
  const isGuess = !NO_NAME.test(headings[channel].name) || found.indexes?.includes(channel);
  if (onlyRises || isGuess) warnOfGuess(file, headings, channel, 'channel');
  return { time, channel };
}

/** Which column is the time since a pulse, and which counts the pulses, if the time is split. */
function splitTime(table: SampledTable, { pulse, fine }: Candidates, time: number): Pick<Roles, 'time' | 'pulse'> {
  const { file, headings, sample } = table;
  const { referencePeriod, columns } = file.options;
  const given = referencePeriod === undefined ? null : exactTime(referencePeriod);
  const split = (coarse: number, since: number, period: Ratio | null): Pick<Roles, 'time' | 'pulse'> => {
    if (period) return { time: since, pulse: { column: coarse, period, delay: headings[since].delay } };
    throw dataError(
      file.name,
      `${titleList(headings, [coarse])} counts pulses and ${titleList(headings, [since])} the time since each, but the file does not state their period`,
      `Set source.referencePeriod, or pass --reference-period; the tick is the unit of ${titleList(headings, [since])}`,
    );
  };
  if (pulse !== undefined && !isText(sample(pulse))) {
    const restarts = stepsBack(sample(pulse)) === 0 && restartsOften(sample(time));
    if (columns?.pulse !== undefined || given || restarts) return split(pulse, time, given);
  }
  if (fine === undefined || !sample(time).every(Number.isInteger)) return { time };
  const [period, fineUnit] = [time, fine].map((column) => unitOf(headings[column], file));
  if (!period) return split(time, fine, given);
  // A time with a unit of its own may already hold the fine part, unless that fits within one of its steps.
  const fits = fineUnit && Math.max(...sample(fine)) <= longestDelay(period, headings[fine].delay, fineUnit);
  return fits ? split(time, fine, period) : { time };
}

/** In periods. Devices let a delay run a little past the next pulse. */
export const LONGEST_DELAY = 1.1;

/** The longest time since a pulse that is plausible, in `unit`. */
export function longestDelay(period: Ratio, added: Ratio | undefined, unit: Ratio): number {
  return LONGEST_DELAY * toNumber(divide(period, unit)) + toNumber(divide(added ?? ZERO, unit));
}

/** Whether times keep falling back by much of their whole range, as no tagger's disorder does. */
export function restartsOften(times: ArrayLike<number>, least = 2): boolean {
  const all = Array.from(times).filter(Number.isFinite);
  const span = Math.max(...all) - Math.min(...all);
  return all.filter((time, i) => all[i - 1] - time > span / 4).length >= least;
}

/** Swabian's types are 0 for a tag, 1 for a rare error, and 2 to 4 for overflows. */
function isSwabianType(types: number[]): boolean {
  const errors = types.filter((type) => type === 1).length;
  return types.every((type) => range(5).includes(type)) && types.includes(0) && errors <= types.length / 20;
}

/** Names the columns that are not `used`, but for notes and harmless ones. An index among `telling` is not harmless. */
export function warnOfUnused(
  { name: file, options, log }: TagFile,
  headings: Heading[],
  used: (number | undefined)[],
  isNote = (column: number): boolean => headings[column].holds === 'text',
  telling: number[] = [],
): void {
  if (options.only !== undefined) return;
  const spare = headings.flatMap(({ name, within = '', rows }, column) => {
    const isInHarmless = rows === undefined && within.split('/').some(isHarmless);
    const isRowNumber = name === '' && isIndex(headings, column) && !telling.includes(column);
    if (used.includes(column) || isInHarmless || isRowNumber) return [];
    const isNumeric = !isNote(column) || meaningOf(name) !== undefined || SAYS_WHOSE.test(words(name));
    return { name: telling.includes(column) ? '' : name, title: titleOf(headings, column), isNumeric };
  });
  const remedy = 'Check that the tags do not depend on that, or name the right columns in source.columns';
  for (const { code, message } of unusedColumns(file, spare, remedy)) warn(log, code, message);
}

/** Times alone are channel 1 unless the user says otherwise, even under a name such as "ch3". */
function warnOfOwner({ name: file, options, log }: TagFile, { name }: Heading): void {
  const owner = ownerOf(name);
  if (options.channel !== undefined || !owner || owner.mayBeStep || owner.channel === 1) return;
  const message = `${file}: ${quote(name)} is its only column of times, and was read as channel 1. For channel ${owner.channel}, list the file under that number in source.tags.`;
  warn(log, 'guessed-column', message);
}

/** Settles the roles from the first rows. Every column gets one, is harmless, or is named in a warning. */
export function rolesOf(table: SampledTable, candidates: Candidates): Roles {
  const { file, headings, sample } = table;
  const found = withIndexes(table, candidates);
  const { channel, time: whole } = timeAndChannel(table, found);
  const { time, pulse } = splitTime(table, found, whole);
  const hasTypes = found.type !== undefined && (found.missed !== undefined || isSwabianType(sample(found.type)));
  const { type, missed }: Partial<Candidates> = hasTypes ? found : {};
  const used = [time, channel, pulse?.column, type, missed];
  // Without a channel, whatever could be one is more than a note.
  const isNote = (column: number): boolean =>
    channel !== undefined &&
    (headings[column].holds === 'text' || (!table.isPartial && sample(column).every(Number.isNaN)));
  warnOfUnused(file, headings, used, isNote, found.indexes);
  if (channel === undefined) warnOfOwner(file, headings[time]);
  const stated = unitOf(headings[time], file);
  const hint = `the unit of ${quote(titleOf(headings, time))}, such as 1 ps, 78.125 ps or 1 s; or name the column time_ps`;
  const unit = stated ? statedTick(file, stated) : (table.defaultUnit?.() ?? givenTick(file, hint));
  return { time, unit, channel, pulse, type, missed };
}
