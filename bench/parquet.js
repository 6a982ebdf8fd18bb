import { spawnSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { BENCH } from './links.js';
import { assertSameCounts, here, python, race, show, target } from './measure.js';
import { make } from './streams.js';
import { buildRelease, pipelineFile, versusRelease, wholeProcess } from './versus.js';

/** The ways in which parquet_files.py writes, besides pyarrow's default. */
const OTHERS = ['pandas', 'polars', 'duckdb', 'zstd', 'delta', 'pages-v2', 'one-group', 'uneven-groups'];
const NO_WRITER = 3;

/** Files from the real writers: pyarrow's against the release, and then the others, and a quarter of the length, against that. */
export async function parquet({ folder, tags: most, rounds }) {
  const [tags, dump, path] = [0.31 * most, join(folder, 'tags.dump'), join(folder, 'tags.parquet')];
  const args = ['run', pipelineFile(folder, 'parquet', { ...BENCH, source: { tags: path } }), '--json'];
  function write(kind) {
    rmSync(path, { force: true });
    const { status, stderr } = python
      ? spawnSync(python, [here('parquet_files.py'), dump, kind, path])
      : { status: NO_WRITER };
    if (status === NO_WRITER) console.log(`\nSkipping Parquet as ${kind}: Python lacks its writer.`);
    else if (status !== 0) throw new Error(`Writing Parquet as ${kind} failed: ${stderr}`);
    return status === 0;
  }
  function measure(title) {
    const results = race({ ours: wholeProcess(here('..'), args) }, rounds);
    show(title, results);
    target('MB', results.ours.megabytes, '<=', 250);
    return results.ours;
  }

  await make(dump, 'sparse', tags / 4);
  if (!write('pyarrow')) return;
  measure(`run, ${tags / 4e6} million tags in Parquet, as pyarrow`);
  await make(dump, 'sparse', tags);
  write('pyarrow');
  const title = (kind) => `run, ${tags / 1e6} million tags in Parquet, as ${kind}`;
  const { theirs } = versusRelease(
    { release: buildRelease(folder), rounds },
    { title: title('pyarrow'), args, share: 0.25 },
  );
  for (const kind of OTHERS) {
    if (!write(kind)) continue;
    const ours = measure(title(kind));
    assertSameCounts(`${kind} and pyarrow`, ours, theirs);
    target("time / the release's on pyarrow's file", ours.seconds / theirs.seconds, '<=', 0.25);
  }
}
