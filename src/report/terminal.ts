import { printable } from '../core/printable.js';
import type { Verdict } from '../core/result/verdict.js';
import type { Block, Report, Section } from './document.js';
import { glossaryOf } from './glossary.js';

const WIDTH = 110;

function wrapped(content: string, first: string, rest: string): string[] {
  const lines = [first];
  for (const word of printable(content).split(' ')) {
    const line = lines[lines.length - 1];
    const isEmpty = line.length === (lines.length === 1 ? first : rest).length;
    if (isEmpty || line.length + word.length < WIDTH) lines[lines.length - 1] += isEmpty ? word : ` ${word}`;
    else lines.push(rest + word);
  }
  return lines;
}

/** Rows in aligned columns: the first `labels` to the left, and the others to the right. */
export function columns(rows: string[][], labels: number, indent = '  '): string[] {
  const cells = rows.filter((row) => row.length > 0).map((row) => row.map(printable));
  const widths = (cells[0] ?? []).map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const aligned = (cell: string, column: number): string =>
    column < labels ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  return cells.map((row) => (indent + row.map(aligned).join('  ')).trimEnd());
}

function blockLines(block: Block): string[] {
  if (block.kind === 'text') return wrapped(block.text, '  ', '  ');
  if (block.kind === 'list') return block.items.flatMap((item) => wrapped(item, '  - ', '    '));
  return block.kind === 'table' ? columns([block.head, ...block.rows], block.labels ?? 1) : [];
}

function verdictLines(verdicts: Verdict[]): string[] {
  const leads = columns(
    verdicts.map(({ question, answer }) => [question, answer]),
    2,
  );
  const width = 2 + Math.max(...leads.map((lead) => lead.length));
  return verdicts.flatMap(({ detail }, i) => wrapped(detail, leads[i].padEnd(width), ' '.repeat(width)));
}

function sectionLines({ title, blocks }: Section, heading: (title: string) => string): string[] {
  return [
    heading(printable(title)),
    ...blocks
      .map(blockLines)
      .filter((lines) => lines.length > 0)
      .flatMap((lines, i) => (i > 0 ? ['', ...lines] : lines)),
  ];
}

/** The verdicts and the brief sections. Warnings are left to the caller, since they go to standard error. */
export function terminalText({ title, subtitle, verdicts, warnings, sections }: Report, styled = false): string {
  const bold = (line: string): string => (styled ? `\x1b[1m${line}\x1b[0m` : line);
  const body = [
    ...(verdicts.length > 0 ? [verdictLines(verdicts)] : []),
    ...sections.filter(({ brief }) => brief).map((section) => sectionLines(section, bold)),
  ];
  const glossary = glossaryOf([...body.flat(), ...warnings.map(({ message }) => message)].join(' '));
  const paragraphs = [[bold(printable(title)), printable(subtitle), ...(glossary ? [glossary] : [])], ...body];
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}
