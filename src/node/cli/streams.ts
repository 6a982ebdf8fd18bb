import type { Warning } from '../../core/errors.js';
import { printable } from '../../core/printable.js';

/** A message on standard error. Each of its lines gets the prefix. */
export function complain(prefix: 'error' | 'warning', message: string): void {
  process.stderr.write(
    message
      .split('\n')
      .map((line) => `${prefix}: ${printable(line)}\n`)
      .join(''),
  );
}

export function printWarnings(warnings: Warning[]): void {
  for (const { message } of warnings) complain('warning', printable(message));
}

/** A line of news on standard error, so that standard output holds the result alone. */
export function inform(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

export function printLines(lines: string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(''));
}
