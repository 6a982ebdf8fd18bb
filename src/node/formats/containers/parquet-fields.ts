import { type FileMetaData, parquetSchema, type SchemaElement, type SchemaTree } from 'hyparquet';
import { exactTime, type Ratio } from '../../../core/exact.js';
import { chunkReader } from '../../io/byte-reader.js';
import { type Heading, type Sheet, titleOf } from '../tables/sheet.js';
import { type Attribute, aboutUnits, attributeSheets } from '../tables/stated-unit.js';
import type { ArrowSchema } from './arrow-fields.js';

/** A column of values, at any depth of structs and lists. */
export interface ParquetField {
  heading: Heading;
  element: SchemaElement;
  /** The column that holds it, and the members that lead from there to it. */
  path: string[];
  levels: Levels;
}

/** The steps of a path that a value can lack, as a null or an empty list does, and that it can repeat. */
export interface Levels {
  /** How many lists lie around it: the highest repetition level. */
  lists: number;
  /** The definition level of a value, and the least of anything that has a place in the innermost list. */
  defined: number;
  listed: number;
}

const UNITS = { MILLIS: exactTime('1 ms'), MICROS: exactTime('1 us'), NANOS: exactTime('1 ns') };

function unitOf({ type, logical_type: logical, converted_type: converted }: SchemaElement): Ratio | undefined {
  if (type === 'INT96') return UNITS.NANOS;
  const name = logical && 'unit' in logical ? logical.unit : /^TIME(?:STAMP)?_(\w+)/.exec(converted ?? '')?.[1];
  return UNITS[name as keyof typeof UNITS];
}

const meaningOf = (element: SchemaElement): string => element.logical_type?.type ?? element.converted_type ?? '';

function holdsOf(element: SchemaElement): Heading['holds'] {
  const isPlain = /^(STRING|UTF8|ENUM|U?INT|TIME|$)/.test(meaningOf(element));
  if (!isPlain || !element.type || element.type === 'FIXED_LEN_BYTE_ARRAY') return 'other';
  return element.type === 'BYTE_ARRAY' ? 'text' : undefined;
}

/** A list is a group around a repeated group around its item, and those two have no names worth giving. */
function fieldsIn(
  { element, children, path }: SchemaTree,
  above: string[],
  unnamed = 0,
  outer: Levels = { lists: 0, defined: 0, listed: 0 },
): ParquetField[] {
  const names = unnamed > 0 ? above : [...above, element.name];
  const isRepeated = element.repetition_type === 'REPEATED';
  const defined = outer.defined + Number(element.repetition_type !== 'REQUIRED');
  const levels = { lists: outer.lists + Number(isRepeated), defined, listed: isRepeated ? defined : outer.listed };
  if (children.length === 0 || !/^(LIST)?$/.test(meaningOf(element))) {
    const [name, within] = [names[names.length - 1], names.slice(0, -1).join('/')];
    return [
      {
        heading: { name, within, unit: unitOf(element), isList: levels.lists > 0, holds: holdsOf(element) },
        element,
        path,
        levels,
      },
    ];
  }
  const wrappers = meaningOf(element) === 'LIST' ? 2 : children.length === 1 ? unnamed - 1 : 0;
  return children.flatMap((child) => fieldsIn(child, names, wrappers, levels));
}

/** Parquet has no durations, and no metadata for a column, so Arrow's writers keep their own schema beside it. */
async function arrowSchema(name: string, pairs: Attribute[]): Promise<ArrowSchema | undefined> {
  const text = pairs.find(([key]) => key === 'ARROW:schema')?.[1];
  if (!text) return undefined;
  const { nextMessage } = await import('./arrow-messages.js');
  return (await nextMessage(chunkReader(name, [Buffer.from(text, 'base64')])))?.schema;
}

/** A file's fields, and what else its metadata says of units. */
export async function parquetFields(
  name: string,
  metadata: FileMetaData,
): Promise<{ fields: ParquetField[]; notes: Sheet[] }> {
  const pairs = (metadata.key_value_metadata ?? []).map(({ key = '', value = '' }): Attribute => [key, value]);
  const arrow = await arrowSchema(name, pairs);
  const units = new Map(arrow?.fields.map(({ heading }) => [titleOf([heading], 0), heading.unit]));
  const fields = parquetSchema(metadata).children.flatMap((child) => fieldsIn(child, []));
  for (const { heading } of fields) heading.unit ??= units.get(titleOf([heading], 0));
  const notes = arrow?.notes ?? [];
  const isNew = ([key]: Attribute): boolean => !notes.some(({ headings }) => titleOf(headings, 0) === key);
  const own = aboutUnits(pairs).filter(isNew);
  return { fields, notes: [...notes, ...attributeSheets('', own)] };
}
