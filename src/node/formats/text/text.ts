import { dataError, quote } from '../../../core/errors.js';
import type { Ratio } from '../../../core/exact.js';
import { LIMITS } from '../../../core/limits.js';
import type { TagStream } from '../../../stream/tags/batch.js';
import { headLines, isPlainText } from '../../io/text.js';
import type { TagFile, TagFormat } from '../format.js';
import { warn } from '../log.js';
import { candidatesOf } from '../tables/candidates.js';
import { columnValues } from '../tables/column.js';
import { meaningOf } from '../tables/column-names.js';
import { channelColumns, mergedColumns } from '../tables/per-channel.js';
import { type Roles, rolesOf } from '../tables/roles.js';
import { detectLayout, type TextLayout } from './layout.js';
import { readRows } from './rows.js';

/** What a device's text files are known to hold, where they have no header. */
export interface TextDialect {
  columns: { time: number; channel?: number; pulse?: number };
  unit(file: TagFile): Ratio;
}

const HEAD_SIZE = 4 * LIMITS.lineBytes;
/** A first gap of this many mean spacings is no chance. */
const LONG_GAP = 30;

/** Whether a first line such as "0,1" could be a tag: its channel occurs again, and its time is 0 and near the next. */
function couldBeTag(cells: string[], { time, channel }: Roles, sample: (column: number) => number[]): boolean {
  const times = sample(time).slice(0, 1000);
  const spacing = (times[times.length - 1] - times[0]) / (times.length - 1);
  if (times.length < 8 || !(spacing > 0)) return true;
  const isKnown = channel === undefined || sample(channel).includes(Number(cells[channel]));
  return isKnown && (time === 0 || spacing < 1000) && times[0] >= time && times[0] - time < LONG_GAP * spacing;
}

async function layoutOf(file: TagFile, isDevice: boolean): Promise<TextLayout> {
  const head = await file.reader.peek(HEAD_SIZE);
  const lines = headLines(head, head.length < HEAD_SIZE);
  const long = lines.length === 0 ? 0 : lines.findIndex((line) => line.length > LIMITS.lineBytes);
  if (long >= 0) {
    const cause = `the line is longer than the limit of ${LIMITS.lineBytes} bytes`;
    throw dataError(`${file.name}, line ${long + 1}`, cause, 'Write one tag on each line');
  }
  const layout = detectLayout(file, lines, isDevice);
  if (layout.doubtful) {
    const message = `${file.name}, line ${layout.preamble.lines}: ${quote(layout.doubtful)} was skipped as a title, but may be a damaged row. Repair it, or start it with #.`;
    warn(file.log, 'skipped-line', message);
  }
  return layout;
}

export async function openText(file: TagFile, dialect?: TextDialect): Promise<TagStream> {
  const layout = await layoutOf(file, dialect !== undefined);
  const { headings, numbered } = layout;
  const owned = channelColumns(file.options, headings);
  if (owned.length > 0) return mergedColumns(file, headings, owned);
  const isNamed =
    file.options.columns ||
    file.options.only !== undefined ||
    headings.some(({ name }) => meaningOf(name)?.role === 'channel');
  const known = dialect && !isNamed && Object.values(dialect.columns).every((column) => column < headings.length);
  const sample = (column: number): number[] =>
    columnValues(
      layout.sample.map((cells) => cells[column]),
      layout.sample.length,
    );
  const roles = rolesOf(
    { file, headings, sample, defaultUnit: dialect && (() => dialect.unit(file)) },
    known ? { ...dialect.columns, unnamed: [] } : candidatesOf(file, headings),
  );
  if (numbered && couldBeTag(numbered, roles, sample)) {
    const message = `${file.name}, line 1: ${quote(numbered.join(layout.separator))} was read as a tag, but may be pandas' header. Put names such as channel,time_ps in its place or above it.`;
    warn(file.log, 'first-line', message);
    layout.preamble = { lines: 0, bytes: 0 };
  }
  file.reader.pass(layout.preamble.bytes);
  return readRows(file, layout, roles);
}

/** Delimited text: CSV, TSV, LabVIEW's and their relatives, as people and spreadsheets save them. */
export const text: TagFormat = {
  name: 'text',
  isTable: true,
  detect: ({ bytes }) => isPlainText(bytes),
  open: (file) => openText(file),
};
