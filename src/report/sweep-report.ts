import type { Parameter } from '../model/parameters.js';
import { bestOf, groupBy } from '../numeric/arrays.js';
import { type Row, rowValue } from '../planning/rows.js';
import { rowsOf, type Study } from '../planning/summary.js';
import type { SweepResult } from '../result/result.js';
import { formatCount, formatPercent } from '../units.js';
import { type Block, plots, type Report, type Section, table, text, type Verdict } from './document.js';
import { capitalized, FIGURES, figureLabel, figureText, parameterLabel, parameterText, UNKNOWN } from './labels.js';
import { assumptionsSection, provenanceSection } from './sections/background.js';
import { studyCharts } from './sections/study-plots.js';
import { problems } from './sections/verdicts.js';

/** A page shows this much, and the CSV all. */
const MOST = { studies: 40, rows: 120, dimensions: 8 };

function settingsText(values: Partial<Record<Parameter, number>>, names = Object.keys(values) as Parameter[]): string {
  return names.map((name) => `${parameterLabel(name)} ${parameterText(name, values[name] ?? 0)}`).join(', ');
}

function cell(row: Row | undefined): string {
  if (!row) return UNKNOWN;
  const value = figureText(row.maximize, rowValue(row, row.maximize));
  if (row.status === 'at the limit') return `${value} (at the limit)`;
  return row.status === 'outside the model' || row.status === 'no key' ? row.status : value;
}

/** A line for each point of the axis and a column for each dimension, or else a line for each row. */
function rowsTable(rows: Row[], { axis, maximize, best }: Study, optimized: Parameter[]): Block[] {
  const dimensions = [...new Set(rows.map(({ dimension }) => dimension))];
  const tuned = optimized.filter((name) => name !== 'dimension');
  const tunedCells = (row?: Row): string[] =>
    tuned.map((name) => (row && row.status !== 'no key' ? parameterText(name, row[name] ?? 0, 3) : UNKNOWN));
  const [axisHead, tunedHeads] = [axis ? [axis] : [], tuned].map((names) =>
    names.map((name) => capitalized(parameterLabel(name))),
  );
  const place = (row: Row): string[] => (axis ? [parameterText(axis, row[axis] ?? 0)] : []);
  const pivot =
    axis && !optimized.includes('dimension') && dimensions.length > 1 && dimensions.length <= MOST.dimensions;
  const head = pivot
    ? [...axisHead, ...dimensions.map((d) => `d = ${d}`), 'Best d', ...tunedHeads]
    : [...axisHead, 'd', ...tunedHeads, figureLabel(maximize)];
  const lines = pivot
    ? groupBy(rows, (row) => row[axis] ?? 0).map((point) => {
        const winner = best.find(({ at }) => at === point[0][axis])?.dimension;
        const of = (d?: number | null): Row | undefined => point.find(({ dimension }) => dimension === d);
        return [
          ...place(point[0]),
          ...dimensions.map((d) => cell(of(d))),
          String(winner ?? UNKNOWN),
          ...tunedCells(of(winner)),
        ];
      })
    : rows.map((row) => [...place(row), String(row.dimension), ...tunedCells(row), cell(row)]);
  const stride = Math.ceil(lines.length / MOST.rows);
  const thinned = stride > 1 ? ` One line in ${stride} is shown; the CSV has all.` : '';
  const caption =
    `${rows[0].certified ? 'Certified values. ' : ''}${pivot ? `${figureLabel(maximize)} for each dimension.` : ''}${thinned}`.trim();
  return [
    ...(caption ? [text(caption)] : []),
    table(
      head,
      lines.filter((_, i) => i % stride === 0),
      0,
    ),
  ];
}

function findings({ axis, crossovers, keyEnds, maxima }: Study, isScan: boolean): Block[] {
  const where = (at: number | null): string => (axis && at !== null ? parameterText(axis, at, 3) : UNKNOWN);
  const near = axis ? `${isScan ? 'near' : 'at'} ${parameterLabel(axis)}` : '';
  const items = [
    ...crossovers.map(({ at, from, to }) => `The best dimension goes from ${from} to ${to} ${near} ${where(at)}.`),
    ...keyEnds.map(({ dimension, edge, at }) => `The key of d = ${dimension} ${edge} ${near} ${where(at)}.`),
  ];
  const rows = maxima.map(({ figure, value, dimension, at }) => [
    ...(figure === 'binSize'
      ? ['Bin size', parameterText(figure, value)]
      : [figureLabel(figure), figureText(figure, value)]),
    String(dimension),
    ...(axis ? [where(at)] : []),
  ]);
  const head = ['Largest', 'Value', 'd', ...(axis ? [capitalized(parameterLabel(axis))] : [])];
  return [
    ...(items.length > 0 ? [{ kind: 'list' as const, items }] : []),
    ...(rows.length > 0 ? [table(head, rows)] : []),
  ];
}

function bestVerdicts({ rows, summary: [first] }: SweepResult, optimized: Parameter[]): Verdict[] {
  const { maximize, axis, fixed } = first;
  const value = (row: Row): number =>
    row.maximize === maximize && row.status !== 'outside the model' ? (rowValue(row, maximize) ?? 0) : 0;
  const top = bestOf(rows, value);
  const { label, unit } = FIGURES[maximize];
  if (value(top) <= 0)
    return [{ question: label, answer: capitalized(figureText(maximize, 0)), detail: 'At no point.', tone: 'bad' }];
  const settings = [...new Set([...(axis ? [axis] : []), ...optimized, ...(Object.keys(fixed) as Parameter[])])].filter(
    (name) => name !== 'dimension',
  );
  const limited = top.status === 'at the limit';
  return [
    {
      question: label,
      answer: `${figureText(maximize, value(top))} ${unit}`.trim(),
      detail: limited ? 'The best, at the limit of the search.' : 'The best of all points.',
      tone: limited ? 'doubtful' : 'good',
    },
    {
      question: 'Best dimension',
      answer: String(top.dimension),
      detail: settings.length > 0 ? `With ${settingsText(top, settings)}.` : '',
      tone: 'good',
    },
  ];
}

/** The report on a sweep or a scan. */
export function sweepReport(sweep: SweepResult): Report {
  const { name, kind, confidence, rows, summary, warnings, provenance } = sweep;
  const optimized =
    (kind === 'sweep' && (provenance.pipeline as { sweep?: { optimize?: Parameter[] } }).sweep?.optimize) || [];
  const targets = new Set(summary.map(({ maximize }) => maximize)).size;
  const studies = summary.slice(0, MOST.studies).map((study, i): Section => {
    const own = rowsOf(rows, study);
    const title = [settingsText(study.fixed), targets > 1 && `maximising ${study.maximize}`].filter(Boolean).join(', ');
    const charts = studyCharts(own, study, optimized, summary.length > 1 ? `${i + 1}-` : '');
    return {
      title: capitalized(title) || 'Results',
      brief: true,
      blocks: [plots(charts), ...rowsTable(own, study, optimized), ...findings(study, kind === 'scan')],
    };
  });
  const unshown = summary.length - studies.length;
  const shared: Verdict[] = confidence
    ? [
        {
          question: 'Confidence',
          answer: formatPercent(confidence, 8),
          detail: `Shared over all ${rows.length} framings, so the best may be quoted.`,
          tone: 'good',
        },
      ]
    : [];
  return {
    title: name,
    subtitle: [
      kind === 'scan' ? `Scan of ${formatCount(provenance.tags?.total ?? 0)} tags` : 'Sweep of the model',
      `${formatCount(rows.length)} point${rows.length > 1 ? 's' : ''}`,
      ...(optimized.length > 0 ? [`optimised: ${optimized.map(parameterLabel).join(', ')}`] : []),
      ...(unshown > 0 ? [`${unshown} more groups are in the CSV`] : []),
    ].join(' · '),
    verdicts: [...bestVerdicts(sweep, optimized), ...shared, problems(warnings)],
    warnings,
    sections: [...studies, assumptionsSection(provenance), provenanceSection(provenance)],
  };
}
