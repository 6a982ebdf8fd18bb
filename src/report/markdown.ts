import { printable } from '../core/printable.js';
import type { Block, Report } from './document.js';
import { glossaryOf } from './glossary.js';

function escaped(content: string): string {
  return printable(content)
    .replace(/[\\`*_[\]|#$~!]/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;');
}

function blockText(block: Block): string[] {
  if (block.kind === 'text') return [escaped(block.text)];
  if (block.kind === 'list') return [block.items.map((item) => `- ${escaped(item)}`).join('\n')];
  if (block.kind !== 'table') return [];
  const rule = block.head.map((_, column) => (column < (block.labels ?? 1) ? '---' : '---:'));
  return [
    [block.head.map(escaped), rule, ...block.rows.map((row) => row.map(escaped))]
      .map((row) => `| ${row.join(' | ')} |`)
      .join('\n'),
  ];
}

/** A short summary for a lab notebook. */
export function markdownText({ title, subtitle, verdicts, warnings, sections }: Report): string {
  const body = [
    verdicts
      .map(({ question, answer, detail }) => `- **${escaped(question)}: ${escaped(answer)}.** ${escaped(detail)}`)
      .join('\n'),
    ...warnings.map(({ message }) => `> ${escaped(message)}`),
    ...sections
      .filter(({ brief }) => brief)
      .flatMap((section) => [`## ${escaped(section.title)}`, ...section.blocks.flatMap(blockText)]),
  ];
  const paragraphs = [`# ${escaped(title)}`, escaped(subtitle), glossaryOf(body.join(' ')), ...body];
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}
