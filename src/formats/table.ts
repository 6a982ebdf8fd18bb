import { dataError, usageError } from '../errors.js';
import { startsWith } from '../io/byte-reader.js';
import type { Head, TagFormat } from './format.js';
import { arrow } from './tables/arrow.js';
import { json } from './tables/json.js';
import { numpy } from './tables/npy.js';
import { text } from './tables/text.js';
import { idq } from './vendors/idq.js';
import { picoQuantLegacy } from './vendors/picoquant-legacy.js';
import { ptu } from './vendors/ptu.js';
import { qutools } from './vendors/qutag.js';
import { s15 } from './vendors/s15.js';
import { swabian } from './vendors/swabian.js';
import { uqd } from './vendors/uqd.js';

/** Every format that can be read, in the order of detection: magic numbers first, plain text last. */
const FORMATS: TagFormat[] = [ptu, picoQuantLegacy, numpy, arrow, qutools, swabian, s15, json, uqd, idq, text].flat();

const ALIASES = new Map([
  ['csv', 'text'],
  ['tsv', 'text'],
  ['ndjson', 'json'],
  ['dump', 'swabian'],
]);

/** Files that people will try, and what to do with them. */
const UNREADABLE: { matches(name: string, head: Head): boolean; cause: string; remedy: string }[] = [
  {
    matches: (name) => /\.ttbin(\.gz)?$/i.test(name),
    cause: "Swabian's .ttbin is a closed format",
    remedy:
      "Export it with the vendor's FileReader: the script docs/export_ttbin.py writes a .dump file that timebin reads",
  },
  {
    matches: (_, { bytes }) => startsWith(bytes, 'PQHISTO'),
    cause: 'it holds histograms, not tags',
    remedy: 'Record in T2 or T3 mode',
  },
  {
    matches: (_, { bytes }) => startsWith(bytes, '\x89HDF'),
    cause: 'HDF5 is not read',
    remedy: 'Save the channels and times as .npz',
  },
  {
    matches: (_, { bytes }) => startsWith(bytes, 'PAR1'),
    cause: 'Parquet is not read',
    remedy: 'Save the table as uncompressed Arrow',
  },
];

function fullName({ name, variant }: TagFormat): string {
  return variant ? `${name}-${variant}` : name;
}

const FAMILIES = [...new Set(FORMATS.map(({ name }) => name))];

function namedFormat(file: string, head: Head, wanted: string): TagFormat {
  const name = ALIASES.get(wanted) ?? wanted;
  const candidates = FORMATS.filter((format) => format.name === name || fullName(format) === name);
  if (candidates.length === 0)
    throw usageError('format', `"${wanted}" is unknown`, `Use one of ${FAMILIES.join(', ')}`);
  if (candidates.length === 1) return candidates[0];
  const fitting = candidates.filter((format) => (format.fits ?? format.detect)(head));
  const chosen = fitting.find((format) => format.detect(head)) ?? fitting[0];
  if (chosen) return chosen;
  const remedy = `Check the format, or name the variant: ${candidates.map(fullName).join(', ')}`;
  throw dataError(file, `the content does not look like any ${name} file`, remedy);
}

/** The format that the user named, or else the one that the content shows. Extensions prove nothing. */
export function chooseFormat(file: string, head: Head, wanted?: string): TagFormat {
  if (head.bytes.length === 0) throw dataError(file, 'the file is empty', 'Check that the recording was saved');
  if (wanted !== undefined) return namedFormat(file, head, wanted);
  const detected = FORMATS.find((format) => format.detect(head));
  const refusal = UNREADABLE.find(({ matches }) => matches(file, head));
  if (refusal && (!detected || detected === text)) throw dataError(file, refusal.cause, refusal.remedy);
  if (detected) return detected;
  const remedy = `A file without a header, such as ID Quantique's, needs source.format or --format: ${FAMILIES.join(', ')}`;
  throw dataError(file, 'the format is unknown', remedy);
}
