// Files from the real writers: fixtures/writers/make.py says how each was made.
import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { LIMITS } from '../../src/core/limits.js';
import { inProject, scratch, timebin } from '../helpers/files.js';
import { LONG } from '../helpers/long.js';
import { asText, REFERENCE_TAGS, readAll } from '../helpers/tags.js';

const { file } = scratch();
const fixture = (name) => inProject('fixtures', 'writers', name);
const NAMES = readdirSync(fixture('.')).filter((name) => !['make.py', 'lzf.hdf'].includes(name));
const optionsFor = (name) => (name.startsWith('bare') ? { tick: 1e-12 } : {});

it.each(NAMES)('reads %s to the last tag, without a warning', async (name) => {
  const scale = name.startsWith('ns-') ? 1000n : 1n;
  const { tags, warnings } = await readAll(fixture(name), optionsFor(name));
  const expected = asText(REFERENCE_TAGS.slice(0, 200).map(([channel, time]) => [channel, time * scale]));
  expect([tags.toSorted(), warnings]).toEqual([expected.toSorted(), []]);
  if (name.startsWith('bare')) await expect(readAll(fixture(name))).rejects.toThrow(/does not state its time unit/);
});

it.each(NAMES)('says that half of %s is cut short', LONG, async (name) => {
  const bytes = readFileSync(fixture(name));
  // Text is cut within a time; at a line's end nothing could show it.
  const end = name.endsWith('.csv') ? bytes.indexOf('\n', 300) - 4 : bytes.length >> 1;
  const said = await readAll(file(name, bytes.subarray(0, end)), optionsFor(name)).then(
    ({ warnings }) => warnings.map(({ message }) => message).join(),
    (error) => error.message,
  );
  expect(said).toMatch(/cut short/);
});

it('names a compression that it lacks, and a container that cannot be piped', async () => {
  await expect(readAll(fixture('lzf.hdf'))).rejects.toThrow(/"lzf".*compression="gzip"/);
  for (const name of ['pandas.parquet', 'columns.h5', 'columns.mat'])
    await expect(readAll(file('packed.gz', gzipSync(readFileSync(fixture(name)))))).rejects.toThrow(
      /Give the plain file/,
    );
  expect(timebin(['inspect', '-'], { input: readFileSync(fixture('ragged.csv')) }).stderr).toMatch(
    /cannot be read from a pipe/,
  );
  for (const name of ['pandas.feather', 'polars.arrow', 'ragged.csv'])
    expect((await readAll(file('packed.gz', gzipSync(readFileSync(fixture(name)))))).tags).toHaveLength(200);
});

it('gives up on a decoder that does not answer, and reads the next file', LONG, async () => {
  const { most } = LIMITS.decoderSeconds;
  onTestFinished(() => Object.assign(LIMITS.decoderSeconds, { most }));
  await readAll(fixture('lzf.hdf')).catch(() => {});
  LIMITS.decoderSeconds.most = 0;
  await expect(readAll(fixture('columns.h5'))).rejects.toThrow(/no progress/);
  LIMITS.decoderSeconds.most = most;
  expect((await readAll(fixture('columns.h5'))).tags).toHaveLength(200);
});

it('loads no decoder for a command that does not use it', LONG, () => {
  const hook = `import{register}from'node:module';register('data:text/javascript,'+encodeURIComponent('export function resolve(name,context,next){if(/h5wasm|hyparquet|hysnappy|lz4js|zstddec/.test(name))throw Error(name);return next(name,context)}'))`;
  const env = { ...process.env, NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(hook)}` };
  expect(['ragged.csv', 'columns.h5'].map((name) => timebin(['inspect', fixture(name)], { env }).status)).toEqual([
    0, 1,
  ]);
});
