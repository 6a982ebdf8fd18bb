import { KEY_BITS, type Target } from '../../core/bounds/figure-names.js';
import { leadFigure } from '../../core/planning/lead.js';
import type { Verdict } from '../../core/result/verdict.js';
import { setupNamed } from '../../core/setups/table.js';
import { type Chart, plots, type Report } from '../../report/document.js';
import { htmlPage } from '../../report/html.js';
import { FIGURES, figureLabel, figureText, leadText, shownFigures } from '../../report/labels.js';
import { drawPlots } from '../../report/plots/draw.js';
import type { OutputFile } from '../io/atomic.js';
import { toJson } from '../io/json.js';
import { type Entry, type Ledger, nameOfRun, recordedAt } from './ledger.js';
import { runsCsv } from './runs-table.js';

export const LEDGER_FILE = 'runs.json';
export const RUNS_FOLDER = 'runs';

function figureOf(run: Entry, figure: Target, kind: 'certified' | 'estimate' = 'certified'): number | null {
  if (figure === KEY_BITS) return kind === 'certified' ? (run.keyLength?.bits ?? null) : null;
  return (run[kind] && shownFigures(run[kind])[figure]) ?? null;
}

/** What a run's own report leads with; undefined if that is not positive. */
export function leadOfRun(run: Entry): string | undefined {
  const figure = leadFigure(run.setup, Boolean(run.keyLength?.bits));
  const value = figureOf(run, figure) ?? 0;
  return value > 0 ? leadText(figure, value) : undefined;
}

/** The figures that the runs lead with, and then the entanglement. */
function trendsOf(runs: Entry[]): Target[] {
  const setup = runs.findLast((run) => run.setup)?.setup;
  const hasKey = runs.some(({ keyLength }) => keyLength?.bits);
  return [...new Set([leadFigure(setup, hasKey), leadFigure(setup, false)]), 'eof', 'fidelity'];
}

function trend(runs: Entry[], figure: Target): Chart {
  return {
    kind: 'chart',
    id: figure,
    caption: FIGURES[figure].label,
    x: { label: 'Run', whole: true, include: [0.5, runs.length + 0.5] },
    y: { label: figureLabel(figure), include: [0] },
    series: (['certified', 'estimate'] as const).slice(0, figure === KEY_BITS ? 1 : 2).map((name) => ({
      name,
      style: name === 'certified' ? 'both' : 'dashed',
      points: runs.map((run, i) => {
        const value = figureOf(run, figure, name);
        return { x: i + 1, y: value && Math.max(0, value) };
      }),
    })),
  };
}

function latestVerdict(latest: Entry | undefined): Verdict {
  if (!latest) return { question: 'Latest key', answer: 'No run yet', detail: '', tone: 'bad' };
  const [question, nothing] = setupNamed(latest.setup).gives.key
    ? ['Latest key', 'No key']
    : ['Latest entanglement', 'None distillable'];
  const [lead, files] = [leadOfRun(latest), nameOfRun(latest)];
  if (lead) return { question, answer: lead, detail: `Certified, in ${files}.`, tone: 'good' };
  return {
    question,
    answer: latest.status === 'check failed' ? 'Not certified' : nothing,
    detail: `In ${files}.`,
    tone: 'bad',
  };
}

function verdicts(runs: Entry[]): Verdict[] {
  const troubled = runs.filter(({ status }) => status !== 'ok').length;
  return [
    latestVerdict(runs.findLast(({ certified }) => certified)),
    {
      question: 'Problems',
      answer: `${troubled} of ${runs.length} runs`,
      detail: 'Could not be analysed, failed a check, or missed a requirement.',
      tone: troubled ? 'doubtful' : 'good',
    },
  ];
}

function indexPage(title: string, runs: Entry[], waiting: string[]): string {
  const trends = trendsOf(runs);
  const newestFirst = runs
    .map((run, i) => [
      String(i + 1),
      nameOfRun(run),
      recordedAt(run).replace('T', ' ').slice(0, 16),
      run.status,
      ...trends.map((name) => figureText(name, figureOf(run, name))),
    ])
    .reverse();
  const head = ['Run', 'File', 'Recorded (UTC)', 'Status', ...trends.map((name) => figureLabel(name))];
  const notes = runs.flatMap((run, i) => (run.note ? [`Run ${i + 1}: ${run.note}`] : [])).reverse();
  const report: Report = {
    title,
    subtitle: 'All runs, with their certified bounds',
    verdicts: verdicts(runs),
    warnings: waiting.map((message) => ({ code: 'waiting', message })),
    sections: [
      { title: 'Trend', blocks: [plots(trends.map((figure) => trend(runs, figure)))] },
      {
        title: 'Runs',
        blocks: [
          { kind: 'table', head, rows: newestFirst, labels: 4, isWide: true },
          { kind: 'list', items: notes },
        ],
      },
    ],
  };
  const links = runs
    .filter(({ status }) => status !== 'failed')
    .map(
      (run) =>
        [
          nameOfRun(run),
          [RUNS_FOLDER, ...run.file.split('/').map(encodeURIComponent), 'report.html'].join('/'),
        ] as const,
    );
  return htmlPage(report, { drawings: drawPlots(report), links: new Map(links) });
}

/** The ledger, and the page and the table that are made from it. The page also says what files are `waiting`. */
export function indexFiles(title: string, ledger: Ledger, waiting: string[]): OutputFile[] {
  return [
    { path: LEDGER_FILE, content: `${toJson(ledger)}\n` },
    { path: 'runs.csv', content: runsCsv(ledger.runs) },
    { path: 'index.html', content: indexPage(title, ledger.runs, waiting) },
  ];
}
