import type { Warning } from '../../core/errors.js';
import { printable } from '../../core/printable.js';
import { toJson } from '../io/json.js';
import { printLines, printWarnings } from './streams.js';

/** Tells what a command wrote: as `{ files, ...facts }` in JSON, or else in a sentence about `what`. */
export function announce(
  files: string[],
  what: string,
  facts: { warnings?: Warning[]; [key: string]: unknown },
  json = false,
): void {
  printLines([
    json
      ? toJson({ files, ...facts })
      : printable(`Wrote ${what} to ${files.join(files.length > 2 ? ', ' : ' and ')}.`),
  ]);
  printWarnings(facts.warnings ?? []);
}
