import type { Token } from 'stream-json/core/parser.js';
import { dataError, messageOf, quote } from '../../errors.js';
import { latin1 } from '../../io/byte-reader.js';
import { isPlainText } from '../../io/text.js';
import { LIMITS } from '../../limits.js';
import { BATCH_SIZE, type TagBatch, type TagStream } from '../../tags/batch.js';
import { badChannel, isChannel, type TagFile, type TagFormat } from '../format.js';
import { columnUnit, isChannelName, requireColumns, timeUnitOf } from './column-names.js';
import { DecimalTimes } from './decimal-times.js';

/** An object's fields that hold numbers or text, with numbers kept as their digits. */
type Fields = Map<string, string>;

const SHAPE = 'Write each tag as {"channel":1,"time_ps":123}, in an array or one to a line';

/** How many of the two, a channel and a time, an object has. */
function tagFieldCount(fields: Fields): number {
  const names = [...fields.keys()];
  return Number(names.some(isChannelName)) + Number(names.some((name) => timeUnitOf(name) !== undefined));
}

/** The tokens of each chunk of the file. */
async function* tokenChunks({ name, reader }: TagFile): AsyncGenerator<Token[]> {
  const { jsonParser } = await import('stream-json/core/parser.js');
  const { none, getManyValues, isMany } = await import('stream-chain/defs.js');
  const limits = { maxDepth: LIMITS.nesting, maxPackedLength: LIMITS.lineBytes };
  const parse = jsonParser({ streamValues: false, jsonStreaming: true, ...limits });
  const decoder = new TextDecoder();
  const tokens = (text: string | typeof none, from: number): Token[] => {
    try {
      const result: unknown = parse(text as string);
      return isMany(result) ? (getManyValues(result) as Token[]) : [];
    } catch (error) {
      const place = text === none ? `${name}, at its end` : `${name}, bytes ${from} to ${reader.position}`;
      throw dataError(place, `the JSON is not valid or is cut short (${messageOf(error)})`, SHAPE);
    }
  };
  for await (const chunk of reader.chunks()) {
    yield tokens(decoder.decode(chunk, { stream: true }), reader.position - chunk.length);
  }
  yield tokens(none, reader.position);
}

/**
 * The tags in each chunk: the objects in the first array that holds a tag, or else the top-level objects.
 * Everything that stands beside a tag must be one too, so that none is passed over.
 */
async function* tagObjects(file: TagFile): AsyncGenerator<Fields[]> {
  const open: (Fields | null)[] = [];
  let key = '';
  let tagDepth = -1;
  let listEnded = false;
  for await (const tokens of tokenChunks(file)) {
    const tags: Fields[] = [];
    for (const token of tokens) {
      const amongTags: boolean = open.length === tagDepth && !listEnded;
      if (token.name === 'keyValue') key = token.value;
      else if (token.name === 'startObject') open.push(new Map());
      else if (token.name === 'endObject') {
        const fields = open.pop() as Fields;
        const listed = !open.at(-1);
        // An object with half of a tag's fields starts the list too, so that it is refused and not skipped.
        if (tagDepth < 0 && listed && tagFieldCount(fields) > (open.length > 0 ? 0 : 1)) tagDepth = open.length;
        if (open.length === tagDepth && !listEnded) tags.push(fields);
        else if (listEnded && listed && tagFieldCount(fields) === 2)
          throw dataError(file.name, 'it holds several lists of tags', SHAPE);
      } else if (token.name === 'endArray') {
        listEnded ||= amongTags;
        open.pop();
      } else if (amongTags) throw dataError(file.name, 'something other than an object stands among the tags', SHAPE);
      else if (token.name === 'startArray') open.push(null);
      else if ('value' in token) open.at(-1)?.set(key, String(token.value));
    }
    if (tags.length > 0) yield tags;
  }
}

async function open(file: TagFile): Promise<TagStream> {
  const chunks = tagObjects(file);
  const first: Fields[] | undefined = (await chunks.next()).value;
  if (!first) throw dataError(file.name, 'the JSON holds no tags', `${SHAPE}. A clicks file goes under source.clicks`);
  const names = [...first[0].keys()];
  const columns = requireColumns(`${file.name}, tag 1`, names);
  const [timeKey, channelKey] = [names[columns.time], names[columns.channel]];
  if (!channelKey) throw dataError(`${file.name}, tag 1`, 'it has no channel', SHAPE);
  const samples = first.slice(0, 1000).map((tag) => tag.get(timeKey) ?? '');
  const times = new DecimalTimes(file, columnUnit(file, columns.unit), samples);
  let number = 0;
  const place = (): string => `${file.name}, tag ${number}`;

  function store(tag: Fields, index: number): void {
    number++;
    const [time, channel] = [tag.get(timeKey), tag.get(channelKey)];
    if (!time || !channel) throw dataError(place(), `it has no ${quote(time ? channelKey : timeKey)}`, SHAPE);
    if (!isChannel(Number(channel))) throw badChannel(place(), quote(channel));
    times.tags.channels[index] = Number(channel);
    times.set(index, time, place);
  }

  async function* batches(): AsyncGenerator<TagBatch> {
    for (let tags = first; tags; tags = (await chunks.next()).value) {
      for (let from = 0; from < tags.length; from += BATCH_SIZE) {
        const part = tags.slice(from, from + BATCH_SIZE);
        part.forEach(store);
        yield* times.tags.batches(part.length);
      }
    }
  }
  return { tick: times.tick, batches: batches() };
}

/** JSON and NDJSON. */
export const json: TagFormat = {
  name: 'json',
  detect: ({ bytes }) => isPlainText(bytes) && /^\s*(\{\s*["}]|\[\s*[[{\]\d])/.test(latin1(bytes)),
  open,
};
