import { dataError, quote } from '../../errors.js';
import { decodeText, headLines, isPlainText, lineBlocks } from '../../io/text.js';
import { LIMITS } from '../../limits.js';
import { BATCH_SIZE, type TagBatch, type TagStream } from '../../tags/batch.js';
import { type Ratio, toNumber } from '../../tags/exact.js';
import { badChannel, isChannel, type TagFile, type TagFormat } from '../format.js';
import { warn } from '../log.js';
import { columnUnit } from './column-names.js';
import { DecimalTimes, parseNumber } from './decimal-times.js';
import { detectLayout, splitCells, type TextLayout } from './text-layout.js';
import { plainRowScanner, takeLine } from './text-scanner.js';

/** What a device's text files are known to hold, where they have no header. `channel` is −1 if there is none. */
export interface TextDialect {
  time: number;
  channel: number;
  /** A column that counts periods of this many units, which are added to the time. */
  index?: { column: number; period: number };
  unit(file: TagFile): Ratio;
}

const HEAD_SIZE = 4 * LIMITS.lineBytes;

/** The careful path: a function that stores any line as tag `index`, and returns false for a blank or a comment. */
function rowParser(layout: TextLayout, times: DecimalTimes, dialect?: TextDialect) {
  const needed = 1 + Math.max(layout.time, layout.channel, dialect?.index?.column ?? 0);
  return (line: string, index: number, place: () => string): boolean => {
    const cells = splitCells(line, layout.separator);
    if (cells.length === 0) return false;
    if (cells.length > layout.columns || cells.length < needed) {
      const remedy =
        cells.length > layout.columns && layout.separator === ','
          ? 'If its numbers hold commas, quote them or separate the cells with semicolons'
          : 'Repair the line, or start it with # if it is a note';
      throw dataError(place(), `${quote(line)} should have ${layout.columns} cells, not ${cells.length}`, remedy);
    }
    if (layout.channel >= 0) {
      const channel = parseNumber(cells[layout.channel]);
      if (!channel || !isChannel(toNumber(channel))) throw badChannel(place(), quote(cells[layout.channel]));
      times.tags.channels[index] = toNumber(channel);
    }
    let extra = 0n;
    if (dialect?.index) {
      const periods = parseNumber(cells[dialect.index.column]);
      if (periods?.d !== 1n) throw dataError(place(), `${quote(line)} has no whole reference index`, 'Repair the line');
      extra = periods.n * BigInt(dialect.index.period) * BigInt(times.ticksPerUnit);
    }
    times.set(index, cells[layout.time], place, extra);
    return true;
  };
}

async function* readRows(
  file: TagFile,
  layout: TextLayout,
  times: DecimalTimes,
  dialect?: TextDialect,
): AsyncGenerator<TagBatch> {
  const scan = dialect?.index ? () => {} : plainRowScanner(layout, times);
  const parse = rowParser(layout, times, dialect);
  let line = layout.preamble.lines;
  const place = (): string => `${file.name}, line ${line}`;
  for await (const bytes of lineBlocks(file.reader)) {
    for (const cursor = { at: 0, tags: 0 }; cursor.at < bytes.length; cursor.tags = 0) {
      while (cursor.at < bytes.length && cursor.tags < BATCH_SIZE) {
        const before = cursor.tags;
        scan(bytes, cursor);
        line += cursor.tags - before;
        if (cursor.tags > before) continue;
        line++;
        if (parse(decodeText(takeLine(bytes, cursor)), cursor.tags, place)) cursor.tags++;
      }
      for (const batch of times.tags.batches(cursor.tags)) yield batch;
    }
  }
}

export async function openText(file: TagFile, dialect?: TextDialect): Promise<TagStream> {
  const head = await file.reader.peek(HEAD_SIZE);
  const lines = headLines(head, head.length < HEAD_SIZE);
  const long = lines.length === 0 ? 0 : lines.findIndex((line) => line.length > LIMITS.lineBytes);
  if (long >= 0) {
    const cause = `the line is longer than the limit of ${LIMITS.lineBytes} bytes`;
    throw dataError(`${file.name}, line ${long + 1}`, cause, 'Write one tag on each line');
  }
  const layout = detectLayout(file.name, lines.slice(0, 5000), dialect);
  if (layout.doubtful) {
    const message = `${file.name}, line ${layout.preamble.lines}: ${quote(layout.doubtful)} was skipped as a title, but may be a damaged row. Repair it, or start it with #.`;
    warn(file.log, 'skipped-line', message);
  }
  file.reader.pass(layout.preamble.bytes);
  const unit = dialect && !layout.unit ? dialect.unit(file) : columnUnit(file, layout.unit);
  const times = new DecimalTimes(
    file,
    unit,
    layout.sample.map((cells) => cells[layout.time] ?? ''),
  );
  times.tags.channels.fill(file.options.channel ?? 1);
  return { tick: times.tick, batches: readRows(file, layout, times, dialect) };
}

/** Delimited text: CSV, TSV and their relatives, as people and spreadsheets save them. */
export const text: TagFormat = {
  name: 'text',
  detect: ({ bytes }) => isPlainText(bytes),
  open: (file) => openText(file),
};
