import { FIGURE_NAMES, type FigureName } from '../bounds/figure-names.js';
import type { OutputFile } from '../io/atomic.js';
import { toJson } from '../io/json.js';
import { type Chart, plots, type Report, table, type Verdict } from '../report/document.js';
import { htmlPage } from '../report/html.js';
import { FIGURES, figureLabel, figureText, shownFigures } from '../report/labels.js';
import { drawPlots } from '../report/plots/draw.js';
import { toCsv } from '../result/csv.js';
import type { Entry, Ledger } from './ledger.js';

export const LEDGER_FILE = 'runs.json';
export const RUNS_FOLDER = 'runs';

const TRENDS: FigureName[] = ['vonNeumannKeyRate', 'eof', 'fidelity'];
const COLUMNS = [
  'file',
  'recorded',
  'status',
  'duration',
  ...['certified', 'estimate'].flatMap((kind) => FIGURE_NAMES.map((name) => `${kind}.${name}`)),
  'note',
];

const recorded = ({ modified }: Entry): string => new Date(modified).toISOString().replace(/\.\d+/, '');

function trend(runs: Entry[], figure: FigureName): Chart {
  return {
    kind: 'chart',
    id: figure,
    caption: FIGURES[figure].label,
    x: { label: 'Run', whole: true, include: [0.5, runs.length + 0.5] },
    y: { label: figureLabel(figure), include: [0] },
    series: (['certified', 'estimate'] as const).map((name) => ({
      name,
      style: name === 'certified' ? 'both' : 'dashed',
      points: runs.map((run, i) => ({
        x: i + 1,
        y: run[name] ? Math.max(0, shownFigures(run[name])[figure] ?? 0) : null,
      })),
    })),
  };
}

function verdicts(runs: Entry[]): Verdict[] {
  const latest = runs.findLast(({ certified }) => certified);
  const rate = latest?.certified?.vonNeumannKeyRate ?? 0;
  const troubled = runs.filter(({ status }) => status !== 'ok').length;
  return [
    {
      question: 'Latest key',
      answer:
        rate > 0
          ? `≥ ${figureText('vonNeumannKeyRate', rate)} bit/s`
          : latest
            ? latest.status === 'check failed'
              ? 'Not certified'
              : 'No key'
            : 'No run yet',
      detail: latest ? `${rate > 0 ? 'Certified, in' : 'In'} ${latest.file}.` : '',
      tone: rate > 0 ? 'good' : 'bad',
    },
    {
      question: 'Problems',
      answer: `${troubled} of ${runs.length} runs`,
      detail: 'Could not be analysed, failed a check, or missed a requirement.',
      tone: troubled ? 'doubtful' : 'good',
    },
  ];
}

function indexPage(title: string, runs: Entry[]): string {
  const newestFirst = runs
    .map((run, i) => [
      String(i + 1),
      run.file,
      recorded(run).replace('T', ' ').slice(0, 16),
      run.status,
      ...TRENDS.map((name) => figureText(name, run.certified && shownFigures(run.certified)[name])),
    ])
    .reverse();
  const notes = runs.flatMap((run, i) => (run.note ? [`Run ${i + 1}: ${run.note}`] : [])).reverse();
  const report: Report = {
    title,
    subtitle: 'All runs, with their certified bounds',
    verdicts: verdicts(runs),
    warnings: [],
    sections: [
      { title: 'Trend', blocks: [plots(TRENDS.map((figure) => trend(runs, figure)))] },
      {
        title: 'Runs',
        blocks: [
          table(['Run', 'File', 'Recorded (UTC)', 'Status', ...TRENDS.map(figureLabel)], newestFirst, 4),
          { kind: 'list', items: notes },
        ],
      },
    ],
  };
  const links = runs
    .filter(({ status }) => status !== 'failed')
    .map(({ file }) => [file, `${RUNS_FOLDER}/${encodeURIComponent(file)}/report.html`] as const);
  return htmlPage(report, { drawings: drawPlots(report), links: new Map(links) });
}

/** The ledger, and the page and the table that are made from it. */
export function indexFiles(title: string, ledger: Ledger): OutputFile[] {
  const rows = ledger.runs.map((run) => {
    const figures = (['certified', 'estimate'] as const).flatMap((kind) =>
      FIGURE_NAMES.map((name) => [`${kind}.${name}`, run[kind]?.[name] ?? null]),
    );
    return {
      file: run.file,
      recorded: recorded(run),
      status: run.status,
      duration: run.duration ?? null,
      note: run.note,
      ...Object.fromEntries(figures),
    };
  });
  return [
    { path: LEDGER_FILE, content: `${toJson(ledger)}\n` },
    { path: 'runs.csv', content: toCsv(rows, COLUMNS) },
    { path: 'index.html', content: indexPage(title, ledger.runs) },
  ];
}
