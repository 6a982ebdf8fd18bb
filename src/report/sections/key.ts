import { KEY_BITS } from '../../core/bounds/figure-names.js';
import type { KeyLength } from '../../core/bounds/key-length.js';
import type { Result } from '../../core/result/result.js';
import { formatCount, formatNumber, formatTime } from '../../core/units.js';
import { type Block, type Section, table, text } from '../document.js';
import { figureText } from '../labels.js';

/** How long a run must be for a finite key, or why no length would do. Empty if the result does not say. */
export function keyOutlook({ keyLength, timeToKey, clicks }: Result): string {
  if (keyLength?.obstacle) return keyLength.obstacle;
  if (timeToKey) return `At these rates a finite key takes at least ${durationText(timeToKey)} of recording.`;
  if (timeToKey === undefined) return '';
  return clicks.duration ? 'No length of recording would give a finite key.' : 'These counts give no finite key.';
}

function durationText(seconds: number): string {
  if (seconds < 600) return formatTime(seconds, 2);
  return seconds < 36_000 ? `${formatNumber(seconds / 60, 2)} min` : `${formatNumber(seconds / 3600, 2)} h`;
}

const PROTOCOL = [
  'The finite key is for this protocol: each party chooses its basis at random for every pair. Where both chose the key basis, their outcomes are the raw key, and all other outcomes are announced. Error correction is verified by a hash, and a two-universal hash then shortens the key to its length.',
  'It is secure against coherent attacks if the devices are trusted, each coincidence holds one photon for each party, and the coincidences are a fair sample.',
];
const TEXTBOOK =
  'The textbook length is that of Tomamichel and Leverrier, Quantum 1, 14 (2017). Their proof fixes the tolerated error rate in advance; as is customary, this uses the observed one.';
const UNREVIEWED = "The key length's derivation is timebin's own, and has not been peer reviewed.";

/** The protocol and the assumptions of a key length. */
export function keyAssumptions(keyLength?: KeyLength): string[] {
  if (!keyLength || keyLength.obstacle) return [];
  return [...PROTOCOL, UNREVIEWED, ...(keyLength.textbookBits === undefined ? [] : [TEXTBOOK])];
}

export function keySection(result: Result): Section | undefined {
  const { keyLength } = result;
  if (!keyLength) return undefined;
  const { bits, textbookBits, leakedBits, secrecy, correctness, obstacle } = keyLength;
  const rows = [
    ['Key length (bit)', figureText(KEY_BITS, bits)],
    ...(textbookBits === undefined ? [] : [['By the textbook BBM92 bound (bit)', figureText(KEY_BITS, textbookBits)]]),
    ['Disclosed by error correction (bit)', formatCount(leakedBits)],
    ['Secrecy', formatNumber(secrecy)],
    ['Correctness', formatNumber(correctness)],
  ];
  const blocks: Block[] = obstacle
    ? [text(obstacle)]
    : [table(['', 'Value'], rows), text(keyOutlook(result)), text(UNREVIEWED)];
  return { title: 'Finite key', brief: bits > 0, blocks };
}
