import { CLICKS_FORMAT, type Clicks, type MatrixName } from '../../core/clicks/clicks.js';
import { parseClicks } from '../../core/clicks/parse.js';
import { dataError, type Warning } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { RESULT_FORMAT } from '../../core/result/result.js';
import { mergeClicks } from '../../core/setups/campaign.js';
import { type ClickTable, clickTable } from '../formats/tables/click-table.js';
import { parseJson, readJson } from '../io/json.js';
import { readText } from '../io/text.js';

/** Files to add up, or a table for each matrix. */
export type ClickFiles = string[] | Partial<Record<MatrixName, string>>;

function clicksIn(content: unknown, path: string): Clicks {
  const { format, clicks } = (content ?? {}) as { format?: unknown; clicks?: unknown };
  return parseClicks(format === RESULT_FORMAT ? clicks : content, path);
}

/** The counts in a clicks file, or in a result file. */
export async function readClicks(path: string): Promise<Clicks> {
  return clicksIn(await readJson(path), path);
}

function clicksOfMatrices(matrices: ClickTable['matrices'], place: string): Clicks {
  if (!matrices.cc) throw dataError(place, 'there is no cc matrix', 'Add the toa–toa counts');
  return parseClicks({ format: CLICKS_FORMAT, dimension: matrices.cc.length, ...matrices }, place);
}

/** Each run in some files. Lone matrices make one run together, and a second matrix of the same name belongs to the next. */
async function* runsIn(files: ClickFiles, warnings: Warning[]): AsyncGenerator<[clicks: Clicks, name: string]> {
  const gathered: { matrices: ClickTable['matrices']; paths: string[] }[] = [];
  for (const [key, path] of Object.entries(files)) {
    const text = await readText(path, LIMITS.storedBytes);
    if (/^\s*(\{|\[\s*[[{\d"])/.test(text)) {
      yield [clicksIn(parseJson(path, text), path), path];
      continue;
    }
    const table = clickTable(path, text, Array.isArray(files) ? undefined : (key as MatrixName));
    warnings.push(...table.warnings);
    if (table.isLong) {
      yield [clicksOfMatrices(table.matrices, path), path];
      continue;
    }
    const run = gathered.find(({ matrices }) => !(Object.keys(table.matrices)[0] in matrices)) ?? {
      matrices: {},
      paths: [],
    };
    if (run.paths.push(path) === 1) gathered.push(run);
    Object.assign(run.matrices, table.matrices);
  }
  for (const { matrices, paths } of gathered) yield [clicksOfMatrices(matrices, paths.join(', ')), paths[0]];
}

/** The sum of some clicks files or tables of counts, read one at a time. */
export async function readClickFiles(files: ClickFiles): Promise<{ clicks: Clicks; warnings: Warning[] }> {
  const warnings: Warning[] = [];
  const timed: (number | undefined)[] = [];
  let [clicks, first]: [Clicks | null, string] = [null, ''];
  for await (const [part, name] of runsIn(files, warnings)) {
    clicks = clicks
      ? mergeClicks([clicks, part], [timed.length === 1 ? first : `the files from ${first} on`, name])
      : part;
    first ||= name;
    timed.push(part.duration);
  }
  if (!clicks) throw dataError('source.clicks', 'it names no file', 'Give at least cc');
  const message = 'Some of the files have no duration, so the sum has none and gives no rates. Add it to each.';
  if (timed.some(Boolean) && !timed.every(Boolean)) warnings.push({ code: 'no-duration', message });
  return { clicks, warnings };
}
