import type { Token } from 'stream-json/core/parser.js';
import { causedBy, dataError, messageOf } from '../../../core/errors.js';
import { LIMITS } from '../../../core/limits.js';
import { formatCount } from '../../../core/units.js';
import { BATCH_SIZE } from '../../../stream/tags/batch.js';
import type { TagFile } from '../format.js';
import { meaningOf } from '../tables/column-names.js';
import { refuseTooMany } from './arrays.js';
import { type RowShape, RUN_BYTES, type Run, readRun } from './json-runs.js';

/** An object's fields that hold numbers or text, or a short list by position, with numbers kept as their digits. */
export type Row = Map<string, string>;

/** The rows in one chunk of a file. A run of more, with the keys of the file's first row, may stand after some of them. */
export interface Chunk {
  rows: Row[];
  run?: Run & { after: number };
}

/** What a JSON file holds besides the rows that are streamed, by path. */
export interface Held {
  /** Lists of values. A lone value is a list of one. */
  lists: Map<string, string[]>;
  /** Short lists of rows. */
  grids: Map<string, Row[]>;
}

/** An object or a list that is still open. A list among lists takes its path from the outer one. */
interface Open {
  path: string;
  key: string;
  fields?: Row;
  values: string[];
  children: number;
}

export const SHAPE =
  'Write each tag as {"channel":1,"time_ps":123}, in an array or one to a line, or a list for each column';
const LONGEST_ROW = 8;
/** The size of a chunk, unless most of the last one was a run. The parser's tokens take much memory. */
const PARSED_BYTES = 2 ** 17;

/** By how much a token changes the depth of nesting. */
const NESTING: Partial<Record<Token['name'], number>> = { startObject: 1, startArray: 1, endObject: -1, endArray: -1 };

/** A function from each piece of a file in turn, and then from null, to its tokens. `place` is for errors. */
async function tokenizer(): Promise<(bytes: Uint8Array | null, place: string) => Token[]> {
  const { jsonParser } = await import('stream-json/core/parser.js');
  const { none, getManyValues, isMany } = await import('stream-chain/defs.js');
  const limits = { maxDepth: LIMITS.nesting, maxPackedLength: LIMITS.lineBytes };
  const parse = jsonParser({ streamValues: false, jsonStreaming: true, ...limits });
  const decoder = new TextDecoder();
  return (bytes, place) => {
    try {
      const result: unknown = parse((bytes ? decoder.decode(bytes, { stream: true }) : none) as string);
      return isMany(result) ? (getManyValues(result) as Token[]) : [];
    } catch (error) {
      throw causedBy(error, dataError(place, `the JSON is not valid or is cut short (${messageOf(error)})`, SHAPE));
    }
  };
}

/** Sorts the tokens of a file into the rows of its one list of tags, and all else. */
class Sorter {
  rows: Row[] = [];
  /** That of the first tag, unless each tag stands under a key of its own. */
  shape?: RowShape;
  private readonly open: Open[] = [{ path: '', key: '', values: [], children: 0 }];
  /** Once it is known, the list whose members are the tags. Everything in it must be one, so that none is passed over. */
  private list?: Open;
  private key = '';
  private count = 0;

  constructor(
    private readonly file: TagFile,
    private readonly held: Held,
  ) {}

  /** Whether these tokens, if they came next, would stay within the list of tags and end with the end of a tag. */
  wouldEndTag(tokens: Token[]): boolean {
    const steps = tokens.map(({ name }) => NESTING[name] ?? 0);
    let depth = this.open.toReversed().indexOf(this.list as Open);
    for (const step of steps) if (depth >= 0) depth += step;
    return depth === 0 && steps.at(-1) === -1;
  }

  take(tokens: Token[]): void {
    for (const token of tokens) this.takeOne(token);
  }

  private takeOne(token: Token): void {
    const parent = this.open[this.open.length - 1];
    if (token.name === 'keyValue') this.key = token.value;
    else if (token.name === 'startObject' || token.name === 'startArray') {
      const key = parent.fields ? this.key : '';
      const path = key && !/^\d+$/.test(key) ? pathOf(parent.path, key) : parent.path;
      this.open.push({
        path,
        key,
        fields: token.name === 'startObject' ? new Map() : undefined,
        values: [],
        children: 0,
      });
    } else if (token.name === 'endObject' || token.name === 'endArray') {
      const closed = this.open.pop() as Open;
      this.close(closed, this.open[this.open.length - 1]);
    } else if ('value' in token) {
      if (parent === this.list)
        throw dataError(this.file.name, 'something other than a tag stands among the tags', SHAPE);
      if (parent.fields) parent.fields.set(this.key, String(token.value));
      else parent.values.push(String(token.value));
      if (this.count + (parent.fields?.size ?? parent.values.length) > LIMITS.heldValues) throw this.tooLong();
    }
  }

  private tooLong(): Error {
    const cause = `its lists hold more than the limit of ${formatCount(LIMITS.heldValues)} values`;
    return dataError(this.file.name, cause, 'Write one tag on each line, or save the arrays as .npz');
  }

  /** How many of the two, a channel and a time, an object has. */
  private tagFields(fields: Row): number {
    const { time, channel } = this.file.options.columns ?? {};
    const roles = [...fields.keys()].map((name) =>
      name === time ? 'time' : name === channel ? 'channel' : meaningOf(name)?.role,
    );
    return Number(roles.includes('channel')) + Number(roles.includes('time') || roles.includes('fine'));
  }

  private close(closed: Open, parent: Open): void {
    const { path, key, fields, values } = closed;
    const position = ++parent.children;
    // pandas writes lists as objects whose keys count the rows.
    const isListed = !parent.fields || /^\d+$/.test(key);
    const row = fields ?? new Map(values.slice(0, LONGEST_ROW + 1).map((value, i) => [String(i + 1), value]));
    // An object with half of a tag's fields starts the list too, so that it is refused and not skipped.
    const tagFields = fields && isListed && parent !== this.list ? this.tagFields(fields) : 0;
    if (this.list && tagFields === 2 && !this.open.includes(this.list))
      throw dataError(this.file.name, 'it holds several lists of tags', SHAPE);
    if (!this.list && tagFields > (this.open.length > 1 ? 0 : 1)) this.startList(parent, row, true);
    if (parent === this.list) this.rows.push(row);
    else if (fields) this.holdFields(path, fields);
    else if (parent.fields) this.hold(/^\d+$/.test(key) ? pathOf(path, key) : path, values);
    else if (values.length > LONGEST_ROW)
      this.hold(this.open.length > 1 || position > 1 ? pathOf(path, `arr_${position}`) : path, values);
    else if (values.length > 0) this.holdRow(parent, row);
  }

  private startList(list: Open, first: Row, isObject: boolean): void {
    this.list = list;
    if (!list.fields) this.shape = { keys: [...first.keys()], isObject, hasCommas: list !== this.open[0] };
  }

  private holdFields(path: string, fields: Row): void {
    if (fields.size > 0 && [...fields.keys()].every((key) => /^\d+$/.test(key))) this.hold(path, [...fields.values()]);
    else for (const [key, value] of fields) this.hold(pathOf(path, key), [value]);
  }

  private hold(path: string, values: string[]): void {
    const { lists } = this.held;
    if (values.length === 0) return;
    const earlier = lists.get(path);
    // Beside a list of tags only the names matter. Else a list that comes again goes on, as when each line holds a chunk.
    if (!earlier) lists.set(path, this.list ? values.slice(0, 2) : values);
    else if (!this.list) for (const value of values) earlier.push(value);
    this.count += this.list ? 0 : values.length;
    refuseTooMany(this.file, lists.size);
  }

  /** Rows of numbers may be settings. They are taken for the tags, and streamed, once there are many. */
  private holdRow(parent: Open, row: Row): void {
    const { grids } = this.held;
    const rows = grids.get(parent.path) ?? [];
    grids.set(parent.path, rows);
    refuseTooMany(this.file, grids.size);
    if (rows.length < BATCH_SIZE) rows.push(row);
    if (rows.length < BATCH_SIZE || this.list) return;
    grids.delete(parent.path);
    this.rows = rows;
    this.startList(parent, rows[0], false);
  }
}

function pathOf(above: string, key: string): string {
  return above ? `${above}/${key}` : key;
}

/**
 * The rows in each chunk of a file. Whatever else it holds is added to `held` as it is met. The parser reads a chunk to
 * the end of its first tag, and again from where the run after that tag ends.
 */
export async function* jsonRows(file: TagFile, held: Held): AsyncGenerator<Chunk> {
  const { name, reader } = file;
  const [sorter, tokensOf] = [new Sorter(file, held), await tokenizer()];
  for (let size = PARSED_BYTES; ; ) {
    const bytes = await reader.takeRecords(1, size);
    if (bytes.length === 0) break;
    const offset = reader.position - bytes.length;
    // The parser takes one piece at a time, so that an error names the same bytes whatever the chunk's size.
    const tokensFrom = (from: number, to: number): Token[] => {
      const first = PARSED_BYTES * Math.floor(from / PARSED_BYTES);
      const end = Math.min(bytes.length, first + PARSED_BYTES);
      const place = `${name}, bytes ${offset + first} to ${offset + end}`;
      const tokens = tokensOf(bytes.subarray(from, Math.min(to, end)), place);
      return to > end ? tokens.concat(tokensFrom(end, to)) : tokens;
    };
    const { shape } = sorter;
    const start = shape ? bytes.indexOf((shape.isObject ? '}' : ']').charCodeAt(0)) + 1 : 0;
    const head = tokensFrom(0, start);
    const run = shape && sorter.wouldEndTag(head) ? readRun(bytes.subarray(start), shape) : null;
    const tail = tokensFrom(start + (run?.bytes ?? 0), bytes.length);
    size = run && 2 * run.bytes > bytes.length ? RUN_BYTES : PARSED_BYTES;
    sorter.take(head);
    const after = sorter.rows.length;
    sorter.take(tail);
    if (sorter.rows.length > 0) yield { rows: sorter.rows.splice(0), ...(run && { run: { ...run, after } }) };
  }
  sorter.take(tokensOf(null, `${name}, at its end`));
  if (sorter.rows.length > 0) yield { rows: sorter.rows };
}
