import { printable } from '../core/printable.js';
import type { Verdict } from '../core/result/verdict.js';
import type { Block, Plot, Report } from './document.js';
import { glossaryOf } from './glossary.js';
import { STYLE } from './style.js';

function escapeHtml(content: string): string {
  return printable(content).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** What a page needs besides its report. */
export interface PageParts {
  /** The SVG of each plot. */
  drawings: Map<Plot, string>;
  /** Table cells with this text become links to these relative addresses. */
  links?: Map<string, string>;
}

function tableHtml(
  { head, rows, labels = 1, isWide }: Extract<Block, { kind: 'table' }>,
  { links }: PageParts,
): string {
  const content = (cell: string): string => {
    const address = links?.get(cell);
    return address
      ? `<a href="${escapeHtml(address)}">${escapeHtml(cell)}</a>`
      : escapeHtml(cell).replace('/coincidence', '/<wbr>coincidence');
  };
  const attributes = (column: number): string =>
    (column < labels ? ' class="label"' : '') + (isWide ? ` data-head="${escapeHtml(head[column])}"` : '');
  const line = (cells: string[], tag: string): string =>
    `<tr>${cells.map((cell, column) => `<${tag}${attributes(column)}>${content(cell)}</${tag}>`).join('')}</tr>`;
  const header = head.length > 0 ? `<thead>${line(head, 'th')}</thead>` : '';
  return `<div class="table${isWide ? ' wide' : ''}"><table>${header}<tbody>\n${rows.map((row) => line(row, 'td')).join('\n')}\n</tbody></table></div>`;
}

function listHtml(items: string[], attributes = ''): string {
  return items.length > 0
    ? `<ul${attributes}>${items.map((item) => `<li>${escapeHtml(item)}</li>`).join('\n')}</ul>`
    : '';
}

function blockHtml(block: Block, parts: PageParts): string {
  switch (block.kind) {
    case 'text':
      return `<p>${escapeHtml(block.text)}</p>`;
    case 'list':
      return listHtml(block.items);
    case 'code':
      return `<pre${block.isCopied ? ' class="copied"' : ''}>${block.text.split('\n').map(escapeHtml).join('\n')}</pre>`;
    case 'table':
      return tableHtml(block, parts);
    case 'plots': {
      const drawn = block.plots.filter((plot) => parts.drawings.has(plot));
      const layout = drawn.every(({ kind }) => kind === 'heat') ? ' heat' : drawn.length < 3 ? ' few' : '';
      const figures = drawn.map(
        (plot) => `<figure><figcaption>${escapeHtml(plot.caption)}</figcaption>${parts.drawings.get(plot)}</figure>`,
      );
      return figures.length > 0 ? `<div class="plots${layout}">\n${figures.join('\n')}\n</div>` : '';
    }
  }
}

function verdictHtml({ question, answer, detail, tone }: Verdict): string {
  return `<div class="verdict ${tone}"><h3>${escapeHtml(question)}</h3><strong>${escapeHtml(answer)}</strong><p>${escapeHtml(detail)}</p></div>`;
}

/** One self-contained page. Its policy forbids scripts and every request, whatever a name in it may hold. */
export function htmlPage({ title, subtitle, verdicts, warnings, sections }: Report, parts: PageParts): string {
  const body = sections.map(
    (section) =>
      `<section${section.isSideBySide ? ' class="beside"' : ''}>\n<h2>${escapeHtml(section.title)}</h2>\n${section.blocks.map((block) => blockHtml(block, parts)).join('\n')}\n</section>`,
  );
  const main = [
    `<div class="verdicts">${verdicts.map(verdictHtml).join('\n')}</div>`,
    listHtml(
      warnings.map(({ message }) => message),
      ' class="warnings"',
    ),
    ...body,
  ].join('\n');
  const glossary = glossaryOf(main);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>${escapeHtml(title)} · timebin</title>
<style>${STYLE}</style>
</head>
<body>
<header><h1>${escapeHtml(title)}</h1><p>${[subtitle, glossary].filter(Boolean).map(escapeHtml).join('<br>')}</p></header>
<main>
${main}
</main>
</body>
</html>
`;
}
