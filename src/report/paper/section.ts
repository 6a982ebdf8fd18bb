import { printable } from '../../core/printable.js';
import type { Result } from '../../core/result/result.js';
import type { Setup } from '../../core/setups/setup.js';
import { type Section, text } from '../document.js';
import { latexText } from './latex.js';
import { methodsOf } from './methods.js';
import { latexProse, plainProse, referencesOf } from './prose.js';
import { latexTable } from './table.js';

/** The methods and the table, for the page and as files. Their names are unlike any that a paper's own folder would have. */
export function paperSection(result: Result, setup: Setup): Section {
  const sentences = methodsOf(result, setup);
  const paragraph = plainProse(sentences.flatMap((sentence, i) => (i > 0 ? [' ', ...sentence] : sentence)));
  const references = referencesOf(sentences.flat());
  const numbered = references.map((reference, i) => `[${i + 1}] ${reference.text}`);
  const methods = [
    ...sentences.map(latexProse),
    '',
    '\\begin{thebibliography}{9}',
    ...references.map((reference) => `\\bibitem{${reference.key}} ${latexText(reference.text)}`),
    '\\end{thebibliography}',
  ].join('\n');
  const table = latexTable(result, setup);
  return {
    title: 'For a paper',
    blocks: [
      text(paragraph),
      ...numbered.map(text),
      text('Check that the assumptions hold for your bench. Here are a table and the same paragraph in plain LaTeX:'),
      { kind: 'code', text: table, isCopied: true },
      { kind: 'code', text: methods, isCopied: true },
    ],
    files: {
      'timebin-methods.txt': [printable(paragraph), '', ...numbered].join('\n'),
      'timebin-methods.tex': methods,
      'timebin-table.tex': table,
    },
  };
}
