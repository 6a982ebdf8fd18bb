import { KINDS, type Kind, parseQuantity } from '../config/quantities.js';
import { dataError, quote, TimebinError } from '../errors.js';
import { cellsIn, numberIn } from '../formats/tables/cells.js';
import { readTextNow } from '../io/text.js';
import { LIMITS } from '../limits.js';
import type { ProfilePoint } from '../model/model.js';
import { timeSymbol } from '../units.js';

const COLUMNS = {
  time: { name: /^(time|t\b|t_|sec)/i, kind: KINDS.time, most: 1e12 },
  loss: { name: /loss|atten/i, kind: KINDS.loss, most: 1 },
  backgroundRate: { name: /backg|noise|stray/i, kind: KINDS.rate, most: 1e15 },
};
const ORDER = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];

/** The unit in a heading such as "loss (dB)", "time/min" or "NOISE_KHZ". Brackets must hold one that is known. */
function unitIn(path: string, heading: string, { units }: Kind): string {
  const text = heading.normalize('NFKC').toLowerCase();
  const words = text
    .replace(/\p{L}+/gu, timeSymbol)
    .replace(/(1|counts?)\/s\b/, '/s')
    .replace(/^[^\s_([/,]+/, '')
    .split(/[\s_,()[\]]+/)
    .flatMap((word) => [word, word.replace(/^\//, '')]);
  const unit = [...units.keys()].find((known) => words.includes(known.toLowerCase()));
  if (unit || !/[([]/.test(text)) return unit ?? '';
  throw dataError(path, `the unit in ${quote(heading)} is unknown`, `Use one of ${[...units.keys()].join(', ')}`);
}

/** A table of time, Bob's loss and perhaps his background. Units stand in its cells or its header, and are otherwise SI. */
export function readProfile(path: string): ProfilePoint[] {
  const isRow = (cells: string[]): boolean =>
    cells.filter((cell) => /^[+-]?\.?\d/.test(cell)).length >= Math.max(2, cells.length / 2 + 0.1);
  const { header, rows } = cellsIn(path, readTextNow(path, LIMITS.pipelineBytes), isRow);
  const named = ORDER.map((key) => header.findIndex((heading) => COLUMNS[key].name.test(heading)));
  const width = rows[0]?.cells.length ?? 0;
  const columns = named[0] >= 0 && named[1] >= 0 ? named : width <= 3 ? [0, 1, width === 3 ? 2 : -1] : [];
  if (rows.length < 2 || columns.length === 0)
    throw dataError(
      path,
      'it is not a profile',
      'Give two rows or more under a header such as time (s),loss (dB),background (Hz)',
    );

  const points = rows.map(({ place, cells }) => {
    const [time, loss, backgroundRate] = ORDER.map((key, i) => {
      if (columns[i] < 0) return undefined;
      const [cell, { kind, most }] = [cells[columns[i]].replace(',', '.'), COLUMNS[key]];
      const value = parseQuantity(
        numberIn(cell) === null ? cell : `${cell} ${unitIn(path, header[columns[i]] ?? '', kind)}`,
        kind,
      );
      if (typeof value !== 'number') throw new TimebinError('data', `${place}: ${value.problem}.`);
      if (Math.abs(value) <= most && (value >= 0 || key === 'time')) return value;
      throw dataError(
        place,
        `${quote(cell)} is impossible as ${key}`,
        key === 'loss' ? 'A bare loss is a probability: write loss (dB) in the header' : 'Correct it',
      );
    });
    return { time: time ?? 0, loss: loss ?? 0, ...(backgroundRate !== undefined && { backgroundRate }) };
  });
  const early = points.findIndex(({ time }, i) => i > 0 && time <= points[i - 1].time);
  if (early > 0)
    throw dataError(rows[early].place, 'its time is not after that of the row before', 'Sort the rows by time');
  return points;
}
