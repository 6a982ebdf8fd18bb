import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { loadPipeline } from '../../src/index.js';
import { watchFolder } from '../../src/node/jobs/watch.js';
import { readJson } from './files.js';
import { FRAMING } from './links.js';
import { csvOf, REFERENCE_TAGS } from './tags.js';

/** Recordings of one length in bytes, which differ in a tag's channel. */
export const recording = (n = 0) =>
  csvOf(REFERENCE_TAGS.map(([channel, time], i) => [i === n ? (channel % 3) + 1 : channel, time]));

export const until = (test) => vi.waitUntil(test, { timeout: 90_000, interval: 20 });

/** A folder of recordings, its pipeline and its reports, all under `root`. */
export function watched(root, content: object = { framing: FRAMING }, reports = 'out') {
  const [folder, out, pipeline] = ['in', reports, 'link.json'].map((name) => join(root, name));
  mkdirSync(folder, { recursive: true });
  const edit = (next) => writeFileSync(pipeline, typeof next === 'string' ? next : JSON.stringify(next));
  edit(content);
  const [analysed, said] = [[], []];
  const watch = async (options) =>
    watchFolder(await loadPipeline(pipeline), folder, {
      out,
      settle: 0,
      reload: () => loadPipeline(pipeline),
      onRun: ({ file }) => analysed.push(file),
      onWaiting: (message) => said.push(message),
      ...options,
    });
  const read = (name) => (existsSync(join(out, name)) ? readFileSync(join(out, name), 'utf8') : '');
  const ledger = () => ({ runs: [], earlier: [], ...JSON.parse(read('runs.json') || '{}') });
  return {
    folder,
    out,
    edit,
    read,
    ledger,
    analysed,
    said,
    path: (name) => join(folder, name),
    put: (name, bytes) => writeFileSync(join(folder, name), bytes),
    result: (report) => readJson(join(out, report, 'result.json')),
    statuses: () => Object.fromEntries(ledger().runs.map(({ file, status }) => [file, status])),
    /** The index's verdicts, as `tone question: answer`. */
    verdicts: () =>
      [...read('index.html').matchAll(/class="verdict (\w+)"><h3>(.*?)<\/h3><strong>(.*?)</g)].map(
        ([, tone, question, answer]) => `${tone} ${question}: ${answer}`,
      ),
    /** Gives the files that were analysed. */
    async once(options = {}) {
      await watch({ once: true, ...options });
      return analysed.splice(0);
    },
    /** Does `work` under a running watch. */
    async during(work, options = {}) {
      const stop = new AbortController();
      const ended = watch({ signal: stop.signal, ...options });
      try {
        await Promise.race([work(), ended]);
      } finally {
        stop.abort();
        await ended;
      }
    },
  };
}
