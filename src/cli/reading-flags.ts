import type * as z from 'zod';
import { REORDER_WINDOW, TICK } from '../config/schema.js';
import { TimebinError } from '../errors.js';
import type { FileOptions } from '../formats/inspect.js';

export interface ReadingFlags {
  format?: string;
  tick?: string;
  referencePeriod?: string;
  reorderWindow?: string;
  json?: boolean;
}

/** A flag's quantity, checked as the same key of a pipeline would be. */
export function flagValue(flag: string, text: string | undefined, schema: z.ZodType<number>): number | undefined {
  if (text === undefined) return undefined;
  const { data, error } = schema.safeParse(text);
  if (error) throw new TimebinError('usage', `${flag}: ${error.issues[0].message}.`);
  return data;
}

export function readingOptions({ format, tick, referencePeriod, reorderWindow }: ReadingFlags): FileOptions {
  return {
    format,
    tick: flagValue('--tick', tick, TICK),
    referencePeriod: flagValue('--reference-period', referencePeriod, TICK),
    reorderWindow: flagValue('--reorder-window', reorderWindow, REORDER_WINDOW),
  };
}
