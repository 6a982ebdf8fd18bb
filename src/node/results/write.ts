import { join } from 'node:path';
import { dataError, messageOf } from '../../core/errors.js';
import { toCsv } from '../../core/result/csv.js';
import { RESULT_FORMAT, type Result, type SweepResult } from '../../core/result/result.js';
import { setupOfClicks } from '../../core/setups/table.js';
import { flatTimeline } from '../../core/timeline/timeline.js';
import type { Report } from '../../report/document.js';
import { htmlPage } from '../../report/html.js';
import { markdownText } from '../../report/markdown.js';
import { drawPlots } from '../../report/plots/draw.js';
import { reportOf } from '../../report/report.js';
import type { OutputFile } from '../io/atomic.js';
import { type FolderFile, type KeptFile, writeFolder } from '../io/folder.js';
import { toJson } from '../io/json.js';
import { removeAbandoned } from '../io/scratch.js';
import { pipelineFileIn } from '../jobs/files.js';
import { readResult } from './read-result.js';
import { clicksArrow, flatRows, rowsArrow } from './tables.js';
import { FIRST_PLOT_NAMES, PLOTS_FOLDER, unlistedPlots } from './unlisted-plots.js';

/** The page, the Markdown summary, the sections' own files and an SVG for each plot, named relative to their folder. The page comes first. */
export function pageFiles(report: Report): FolderFile[] {
  const drawings = drawPlots(report);
  return [
    { path: 'report.html', content: htmlPage(report, { drawings }) },
    { path: 'summary.md', content: markdownText(report) },
    ...report.sections.flatMap(({ files = {} }) =>
      Object.entries(files).map(([path, text]) => ({ path, content: `${text}\n` })),
    ),
    ...[...drawings].map(([{ id }, svg]) => ({
      path: join(PLOTS_FOLDER, `${id.replace(/[^\w.-]/g, '_')}.svg`),
      content: `${svg}\n`,
    })),
  ];
}

/** The report files for a stored result. */
export async function rebuildReport(path: string): Promise<FolderFile[]> {
  const result = await readResult(path);
  try {
    return pageFiles(reportOf(result));
  } catch (error) {
    throw dataError(path, `part of the result is missing or damaged (${messageOf(error)})`, 'Run the analysis again');
  }
}

function bestFile({ bestPipeline }: SweepResult, folder: string): FolderFile[] {
  const note =
    "# The scan's best row. Its confidence and secrecy pay for having been chosen, so leave them as they are.";
  return bestPipeline ? [{ path: 'best.yaml', content: `${note}\n${pipelineFileIn(folder, bestPipeline)}` }] : [];
}

function timelineFile({ timeline, clicks }: Result): FolderFile[] {
  return timeline
    ? [{ path: 'timeline.csv', content: toCsv(flatTimeline(timeline, setupOfClicks(clicks).outcomes)) }]
    : [];
}

/** The counts of a large dimension take much memory, so each file is made only as it is written. */
function asJson(value: object): OutputFile['content'] {
  return (file) => file.writeFile(`${toJson(value)}\n`);
}

function dataFiles(result: Result | SweepResult, folder: string): OutputFile[] {
  const json = asJson(result);
  if (result.format === RESULT_FORMAT) {
    return [
      { path: 'clicks.json', content: asJson(result.clicks) },
      { path: 'clicks.arrow', content: (file) => file.writeFile(clicksArrow(result.clicks)) },
      ...timelineFile(result),
      { path: 'result.json', content: json },
    ];
  }
  const rows = flatRows(result);
  return [
    { path: `${result.kind}.csv`, content: toCsv(rows) },
    { path: `${result.kind}.arrow`, content: rowsArrow(rows) },
    { path: `${result.kind}.json`, content: json },
    ...bestFile(result, folder),
  ];
}

/** Writes a page's files and the data beside them, and removes the plots of the page that they replace. */
export async function writeReport(folder: string, files: (FolderFile | KeptFile)[], inputs: string[]): Promise<void> {
  removeAbandoned(join(folder, PLOTS_FOLDER), (name) => FIRST_PLOT_NAMES.test(name));
  await writeFolder(folder, files, { set: 'report', inputs, unlisted: () => unlistedPlots(folder) });
}

/** Writes a result's data files and its report into a folder, atomically. It refuses to replace any of `inputs`. */
export async function writeOutputs(
  result: Result | SweepResult,
  folder: string,
  inputs: string[] = result.provenance.inputs.map(({ name }) => name),
): Promise<void> {
  const data = dataFiles(result, folder).map((file) => ({ ...file, isKept: true as const }));
  await writeReport(folder, [...pageFiles(reportOf(result)), ...data], inputs);
}
