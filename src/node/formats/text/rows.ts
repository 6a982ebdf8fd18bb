import { dataError, quote } from '../../../core/errors.js';
import { compare } from '../../../core/exact.js';
import { BATCH_SIZE, type TagBatch, type TagStream } from '../../../stream/tags/batch.js';
import { decodeText, endsLine, lineBlocks } from '../../io/text.js';
import type { TagFile } from '../format.js';
import { warn } from '../log.js';
import { channelParser, holdsLabels } from '../tables/channels.js';
import { DecimalTimes, parseNumber } from '../tables/decimal-times.js';
import type { Roles } from '../tables/roles.js';
import { Rows } from '../tables/rows.js';
import { unitInComment } from './header.js';
import type { TextLayout } from './layout.js';
import { splitCells } from './line.js';
import { plainRowScanner, takeLine } from './scanner.js';

const decimalsOf = (text: string): number => /[.,](\d*)/.exec(text)?.[1].length ?? 0;

/** Whether a last line without a line end has lost its end: it lacks cells, or its time lacks digits. */
function isCutShort(
  cells: string[],
  previous: string[],
  { sample }: TextLayout,
  time: number,
  needed: number,
): boolean {
  if (cells.length < needed) return cells.length > 0;
  const [text, before = ''] = [cells[time], previous[time]];
  if (time !== cells.length - 1 || text.length >= before.length) return false;
  const [value, earlier] = [parseNumber(text), parseNumber(before)];
  const isFixed =
    sample.length > 8 && sample.slice(0, -1).every((row) => decimalsOf(row[time] ?? '') === decimalsOf(before));
  return (
    !value || (earlier !== null && compare(value, earlier) < 0) || (isFixed && decimalsOf(text) < decimalsOf(before))
  );
}

/** The tags in the rows of delimited text, from the reader's position on. */
export function readRows(file: TagFile, layout: TextLayout, roles: Roles): TagStream {
  const { name, options, log } = file;
  const { separator, headings } = layout;
  const sampleOf = (column?: number): string[] =>
    column === undefined ? [] : layout.sample.flatMap((cells) => cells[column] || []);
  const times = new DecimalTimes(file, roles.unit, sampleOf(roles.time));
  const rows = new Rows(file, roles, times);
  const parseChannel = channelParser(options, sampleOf(roles.channel));
  const needed = 1 + Math.max(roles.time, roles.channel ?? 0, ...rows.extras.map(({ column }) => column));
  // Under spaces an empty cell leaves no trace, so there every channel must have a time in every row.
  const isRagged = options.only !== undefined && separator !== ' ';
  const fewest = isRagged ? 0 : options.only === undefined ? needed : headings.length;
  const isPlain = rows.extras.length === 0 && !options.labels && !holdsLabels(sampleOf(roles.channel));
  const scan = isPlain ? plainRowScanner(layout, roles, times) : () => {};
  let line = layout.preamble.lines;
  const place = (): string => `${name}, line ${line}`;
  times.tags.channels.fill(options.channel ?? 1);

  /** The careful path: stores any line as row `index`. False if it holds no tag. */
  function parse(text: string, index: number): boolean {
    if (layout.isRepeat(text)) return false;
    const cells = splitCells(text, separator);
    if (cells.length === 0) {
      if (compare(unitInComment(text, headings.length, roles.time) ?? roles.unit, roles.unit) === 0) return false;
      throw dataError(place(), `${quote(text)} gives the times another unit`, 'Split the file there');
    }
    if (cells.length > headings.length || cells.length < fewest) {
      const remedy =
        cells.length > headings.length && separator === ','
          ? 'If its numbers hold commas, quote them or separate the cells with semicolons'
          : 'Repair the line, or start it with # if it is a note';
      throw dataError(place(), `${quote(text)} should have ${headings.length} cells, not ${cells.length}`, remedy);
    }
    if (options.only !== undefined && /^(nan|nat|na|<na>|#n\/a|none|null)?$/i.test(cells[roles.time] ?? ''))
      return false;
    for (const { column, values } of rows.extras) {
      values[index] = Number(cells[column].replace(',', '.') || Number.NaN);
      if (!Number.isInteger(values[index]) && column !== roles.missed)
        throw dataError(place(), `${quote(cells[column])} is not a whole number`, 'Repair the line');
    }
    if (roles.channel !== undefined && rows.isTag(index))
      times.tags.channels[index] = parseChannel(cells[roles.channel], place);
    times.set(index, cells[roles.time], place);
    return true;
  }

  function* lastRow(text: string, previous: string): Generator<TagBatch> {
    line++;
    if (isCutShort(splitCells(text, separator), splitCells(previous, separator), layout, roles.time, fewest))
      warn(
        log,
        'truncated',
        `${place()}: the file is cut short in ${quote(text)}, which was left out. Copy it again if it should be complete.`,
      );
    else if (parse(text, 0)) {
      const last = roles.channel === headings.length - 1 ? splitCells(text, separator)[roles.channel] : undefined;
      const longer = last && sampleOf(roles.channel).find((cell) => cell !== last && cell.startsWith(last));
      const message = `${place()}: ${quote(text)} has no line end, and was read as channel ${last}. If the file is cut short, that may have been ${longer}.`;
      if (longer) warn(log, 'truncated', message);
      yield* rows.tags(times.tags.batches(1));
    }
  }

  async function* batches(): AsyncGenerator<TagBatch> {
    let previous = '';
    for await (const bytes of lineBlocks(file.reader)) {
      if (!endsLine(bytes)) return yield* lastRow(decodeText(bytes), previous);
      for (const cursor = { at: 0, tags: 0 }; cursor.at < bytes.length; cursor.tags = 0) {
        while (cursor.at < bytes.length && cursor.tags < BATCH_SIZE) {
          const before = cursor.tags;
          scan(bytes, cursor);
          line += cursor.tags - before;
          if (cursor.tags > before) continue;
          line++;
          if (parse(decodeText(takeLine(bytes, cursor)), cursor.tags)) cursor.tags++;
        }
        for (const batch of rows.tags(times.tags.batches(cursor.tags))) yield batch;
      }
      previous = /[^\r\n]*$/.exec(decodeText(bytes.subarray(-256)).trimEnd())?.[0] ?? '';
    }
  }
  return rows.stream(batches());
}
