import { basename, join } from 'node:path';
import type { Warning } from '../errors.js';
import { toJson } from '../io/json.js';
import type { Section } from '../report/document.js';
import { terminalText } from '../report/terminal.js';
import { inform, printLines, printWarnings } from './streams.js';

export interface TableFlags {
  out?: string;
  json?: boolean;
}

/** Prints an estimate from a table, and with `--out` writes it beside a page that draws it. */
export async function presentEstimate(
  table: string,
  kind: string,
  estimate: object,
  section: Section,
  warnings: Warning[],
  { out, json }: TableFlags,
): Promise<void> {
  const report = {
    title: basename(table),
    subtitle: 'From a table of counts',
    verdicts: [],
    warnings,
    sections: [section],
  };
  if (out !== undefined) {
    const { pageFiles, writeReport } = await import('../report/files.js');
    const data = { path: `${kind}.json`, content: `${toJson(estimate)}\n`, isKept: true };
    await writeReport(out, [...pageFiles(report), data], [table]);
  }
  if (json) printLines([toJson(estimate)]);
  else process.stdout.write(terminalText(report, process.stdout.isTTY && !process.env.NO_COLOR));
  printWarnings(warnings);
  if (out !== undefined) inform(`Wrote ${join(out, 'report.html')} and the data beside it.`);
}
