import type { FigureName } from '../../core/bounds/figure-names.js';
import { failuresOf, withheldBy } from '../../core/checks/check.js';
import type { Result } from '../../core/result/result.js';
import type { Setup } from '../../core/setups/setup.js';
import type { Words } from '../../core/setups/words/words.js';
import { formatCount, formatPercent } from '../../core/units.js';
import { figureText } from '../labels.js';
import { figureRows } from '../sections/figures.js';
import { qualityFigures } from '../sections/quality.js';
import { type Range, spreadOf } from '../uncertainty.js';
import { latexNumber, latexSpread, latexText } from './latex.js';

/** What a paper would quote. */
const QUOTED: FigureName[] = [
  'coincidenceRate',
  'fidelity',
  'schmidtNumber',
  'eof',
  'distillableEntanglement',
  'distillableEntanglementRate',
  'minEntropyKeyRate',
  'vonNeumannKey',
  'vonNeumannKeyRate',
];

const [NONE, BLANK] = ['none', '--'];

/** A row's cells, in LaTeX. */
type Row = [label: string, certified: string, estimate: string];

function rangeOf(name: FigureName, dimension: number): Range {
  if (name.endsWith('Rate')) return [0, Number.POSITIVE_INFINITY];
  return [0, name === 'fidelity' ? 1 : Math.log2(dimension)];
}

function qualityRows({ quality }: Result, words: Words): Row[] {
  return (quality ? qualityFigures(quality, words) : []).map(({ label, figure, range, unit }) => [
    latexText(unit ? `${label} (${unit})` : label),
    BLANK,
    latexSpread(spreadOf(figure, range, unit ? 100 : 1)),
  ]);
}

/** After a failed check the estimates are unsafe, and so are left out. */
function boundRows(result: Result, setup: Setup): Row[] {
  const isDoubted = failuresOf(result.checks).length > 0;
  const rows = figureRows(result, setup);
  return QUOTED.flatMap((quoted) => rows.filter(({ name }) => name === quoted)).map(
    ({ name, label, certified, estimate, error }) => {
      const isWhole = name === 'schmidtNumber';
      const bound = (certified ?? 0) > Number(isWhole) ? `$\\geq ${latexNumber(figureText(name, certified))}$` : NONE;
      const spread = spreadOf(
        { value: estimate, standardError: isWhole ? null : error },
        rangeOf(name, result.clicks.dimension),
      );
      return [latexText(label), bound, isDoubted ? BLANK : estimate > 0 ? latexSpread(spread) : NONE];
    },
  );
}

function keyRows({ keyLength }: Result, { gives }: Setup): Row[] {
  if (!keyLength || !gives.key) return [];
  const row = (label: string, bits: number): Row => [
    label,
    bits > 0 ? `$${latexNumber(formatCount(bits))}$` : NONE,
    BLANK,
  ];
  const { bits, textbookBits } = keyLength;
  return [row('Finite key length (bit)', bits), ...(textbookBits ? [row('BBM92 key length (bit)', textbookBits)] : [])];
}

function caption(
  { name, clicks, certified, standardError, checks, provenance, keyLength, provisional }: Result,
  { gives }: Setup,
): string {
  const failure = withheldBy(checks) ? 'the bounds that rest on it are withheld' : 'the bounds allow for it';
  const sentences = [
    standardError
      ? provenance.source === 'simulate' && 'The data are simulated.'
      : 'The figures are predicted by a model.',
    certified && `The certified bounds hold jointly with ${formatPercent(certified.confidence, 8)} confidence.`,
    provisional && 'They are provisional, since they were watched while they grew.',
    standardError && 'Uncertainties are one standard error.',
    gives.key && 'Key rates are asymptotic.',
    gives.key && keyLength?.bits && "The finite key length's derivation has not been peer reviewed.",
    'All figures assume trusted devices and fair sampling.',
    failuresOf(checks).length > 0 && `A test of an assumption failed: ${failure}, and no estimate is given.`,
  ];
  return `${latexText(name)}, at $d = ${clicks.dimension}$. ${latexText(sentences.filter(Boolean).join(' '))}`;
}

/** A result's main figures as a floating table, which needs no package. */
export function latexTable(result: Result, setup: Setup): string {
  const head: Row = ['Quantity', 'Certified', result.standardError ? 'Estimate' : 'Predicted'];
  const line = (row: Row): string =>
    `    ${row.filter((_, column) => result.certified || column !== 1).join(' & ')} \\\\`;
  const groups = [[head], qualityRows(result, setup.words), boundRows(result, setup), keyRows(result, setup)];
  return [
    '\\begin{table}',
    '  \\centering',
    '  \\small',
    `  \\caption{${caption(result, setup)}}`,
    '  \\label{tab:timebin}',
    '  \\smallskip',
    `  \\begin{tabular}{l${result.certified ? 'rr' : 'r'}}`,
    ...groups.flatMap((rows) => (rows.length > 0 ? ['    \\hline', ...rows.map(line)] : [])),
    '    \\hline',
    '  \\end{tabular}',
    '\\end{table}',
  ].join('\n');
}
