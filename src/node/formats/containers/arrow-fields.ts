import type { Field } from 'apache-arrow/fb/field';
import type { Schema } from 'apache-arrow/fb/schema';
import { Type } from 'apache-arrow/fb/type';
import type { ByteBuffer } from 'flatbuffers';
import { dataError } from '../../../core/errors.js';
import { compare } from '../../../core/exact.js';
import { LIMITS } from '../../../core/limits.js';
import { range } from '../../../core/numeric/arrays.js';
import { SIMULATED_MARK } from '../log.js';
import type { NumberType } from '../tables/column.js';
import type { Heading, Sheet } from '../tables/sheet.js';
import { type Attribute, aboutUnits, attributeSheets, unitAmong } from '../tables/stated-unit.js';
import {
  type ArrowType,
  type Extent,
  extended,
  holdsOf,
  integerType,
  type Nesting,
  nestingOf,
  typeOf,
} from './arrow-types.js';

/** A field that holds values, at any depth of structs and lists. */
export interface ArrowField {
  heading: Heading;
  /** Of the values, even if a dictionary holds them. */
  type: ArrowType;
  dictionary?: { id: bigint; indices: NumberType | null };
  /** What comes before it in a record batch. */
  at: Extent;
  /** The structs and lists around it, from the outermost. */
  parents: { at: Extent; nesting: Nesting }[];
}

export interface ArrowSchema {
  fields: ArrowField[];
  /** What its metadata says of units, unless a field has taken that as its own. */
  notes: Sheet[];
  isSimulated: boolean;
}

const START: Extent = { nodes: 0, buffers: 0, views: 0, unions: 0 };
const LONGEST_NAME = 200;

/** The entries of a vector. Each takes four bytes or more, so the metadata's size bounds their number. */
export function entries<T>(metadata: ByteBuffer | null, length: number, entry: (index: number) => T | null): T[] {
  if (!(length >= 0 && 4 * length <= (metadata?.capacity() ?? 0))) throw new RangeError('too many entries');
  return range(length).flatMap((index) => entry(index) ?? []);
}

/** The only field of a record batch. */
export function plainField(name: string, type: ArrowType): ArrowField {
  return { heading: { name }, type, at: START, parents: [] };
}

function metadataOf(owner: Field | Schema): Attribute[] {
  const pairs = entries(owner.bb, owner.customMetadataLength(), (index) => owner.customMetadata(index));
  return pairs.slice(0, LIMITS.columns).map((pair) => [pair.key() ?? '', pair.value() ?? '']);
}

/** What a field takes over from the structs and lists around it. A list's child has no name of its own. */
interface Surroundings extends Pick<ArrowField, 'parents'> {
  path: string[];
  attributes: Attribute[];
  isList?: boolean;
  isItem?: boolean;
  /** Set within a map or a union, whose children only take up room. */
  isHidden?: boolean;
}

export function schemaOf(place: string, schema: Schema): ArrowSchema {
  const littleEndian = schema.endianness() === 0;
  const metadata = metadataOf(schema);
  const isSimulated = metadata.some(([key]) => key === SIMULATED_MARK);
  const found: ArrowSchema = { fields: [], notes: attributeSheets('', aboutUnits(metadata)), isSimulated };
  let next = START;

  function addLeaf(field: Field, at: Extent, { path, attributes, parents, isList }: Surroundings): void {
    const { type, unit: typed } = typeOf(field, littleEndian);
    const stated = unitAmong(attributes, typeof type === 'object' && type?.kind === 'f');
    const unit = typed ?? stated.unit;
    const isOverruled = typed && stated.unit && compare(typed, stated.unit) !== 0;
    const encoding = field.dictionary();
    const dictionary = encoding
      ? { id: encoding.id(), indices: integerType(encoding.indexType(), littleEndian) }
      : undefined;
    const heading = {
      name: path[path.length - 1],
      within: path.slice(0, -1).join('/'),
      unit,
      isList,
      holds: holdsOf(type),
    };
    found.fields.push({ heading, type, dictionary, at, parents });
    found.notes.push(...attributeSheets(path.join('/'), isOverruled ? attributes : stated.others));
  }

  function add(field: Field, depth: number, around: Surroundings): void {
    const at = next;
    next = extended(at, field);
    if (next.nodes > LIMITS.arrays || depth > LIMITS.nesting) {
      const limit = depth > LIMITS.nesting ? `${LIMITS.nesting} levels of nesting` : `${LIMITS.arrays} fields`;
      throw dataError(place, `the Arrow schema is over the limit of ${limit}`, 'Save the columns of the tags alone');
    }
    const path = around.isItem ? around.path : [...around.path, field.name()?.slice(0, LONGEST_NAME) ?? ''];
    const own = { ...around, path, attributes: [...around.attributes, ...aboutUnits(metadataOf(field))] };
    const children = field.dictionary() ? [] : entries(field.bb, field.childrenLength(), (i) => field.children(i));
    const nesting = children.length > 0 ? nestingOf(field, littleEndian) : undefined;
    if (!nesting && !around.isHidden) addLeaf(field, at, own);
    const isItem = field.typeType() !== Type.Struct_;
    const inner = nesting
      ? { ...own, parents: [...own.parents, { at, nesting }], isItem, isList: own.isList || isItem }
      : { ...own, isHidden: true };
    for (const child of children) add(child, depth + 1, inner);
  }

  for (const field of entries(schema.bb, schema.fieldsLength(), (index) => schema.fields(index)))
    add(field, 1, { path: [], attributes: [], parents: [] });
  return found;
}
