import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { writeFiles } from '../../src/node/io/atomic.js';
import { FILES } from '../helpers/bench.js';
import { changingTags, KINDS } from '../helpers/changing.js';
import { readJson, scratch, timebin } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { expectKey } from '../helpers/keys.js';
import { LONG } from '../helpers/long.js';
import { PYTHON } from '../helpers/python.js';

const { file, folder } = scratch();
const SECRETS = ['alice.key', 'bob.key', 'seed.bin', 'sifted-alice.npy', 'sifted-bob.npy'];

function bench(name, kind, stage = {}) {
  const tags = file(`${name}.dump`, FILES.dump(changingTags(kind, [{ until: 1, ...stage }], { pairs: 4e4 })));
  return file(`${name}.yaml`, JSON.stringify({ ...KINDS[kind].pipeline, source: { tags } }));
}

const GOOD = bench('good', 'toa-tsup');
const distil = (pipeline, out, ...flags) => inProcess(['distil', pipeline, '--out', file(out), ...flags]);
const secretsIn = (out) => SECRETS.filter((name) => existsSync(join(folder, out, name)));
const read = (out, name) => readFileSync(join(folder, out, name));

it('writes the keys, the sifted strings and the seed for their owner alone, and shows none of them', async () => {
  const { status, stdout, stderr } = await distil(GOOD, 'key');
  const result = readJson(file('key/result.json'));
  const [alice, bob, seed, ...sifted] = SECRETS.map((name) => read('key', name));
  expect(status).toBe(0);
  expectKey({ ...result.distilled, result, keys: { alice, bob }, seed, sifted: { alice: sifted[0].subarray(128) } });
  if (process.platform !== 'win32')
    for (const name of SECRETS) expect(statSync(file(`key/${name}`)).mode & 0o777).toBe(0o600);
  expect(stdout).toMatch(/Raw.*Sifted.*What Eve may know.*Leak.*Finite-size terms.*Key/s);
  expect(stderr).toContain(`Wrote a key of ${result.distilled.bits.toLocaleString('en')} bits`);
  expect(read('key', 'plots/key-budget.svg').toString()).toContain('What Eve may know');
  expect(result.clicks.blocks).toBeUndefined();

  const others = readdirSync(file('key'), { recursive: true }).filter(
    (name) => /\./.test(name) && !SECRETS.includes(name),
  );
  const shown = [stdout, stderr, ...others.map((name) => read('key', name).toString('latin1'))]
    .join()
    .replace(/\s/g, '');
  for (const bytes of [alice.subarray(0, 12), sifted[0].subarray(128, 176)])
    for (const text of [
      ...['hex', 'base64', 'latin1'].map((code) => bytes.toString(code)),
      bytes.join(),
      bytes.join(''),
    ])
      expect(shown).not.toContain(text.replace(/\s/g, ''));

  await inProcess(['report', file('key/result.json'), '--out', file('again.html')]);
  expect(readFileSync(file('again.html'), 'utf8')).toBe(read('key', 'report.html').toString());
});

it('replaces a key only with --force, by another, and leaves none beside the report of a run that has none', async () => {
  await distil(GOOD, 'twice');
  const first = read('twice', 'alice.key');
  const refused = await distil(GOOD, 'twice');
  expect([refused.status, refused.stdout]).toEqual([2, '']);
  expect(refused.stderr).toMatch(/alice\.key: a key is here already.*--force/);
  expect(read('twice', 'alice.key')).toEqual(first);
  expect((await distil(GOOD, 'twice', '--force')).status).toBe(0);
  expect(read('twice', 'alice.key').subarray(0, 16)).not.toEqual(first.subarray(0, 16));

  const { status, stderr } = await distil(bench('noisy', 'toa-tsup', { visibility: 0.6 }), 'twice', '--force');
  expect([status, secretsIn('twice')]).toEqual([0, ['sifted-alice.npy', 'sifted-bob.npy']]);
  expect(stderr).toContain('No key was made.');
  expect(readJson(file('twice/result.json')).distilled.bits).toBe(0);
});

it('never writes over a key that appears meanwhile, or through a link', async () => {
  const content = async (handle) => {
    writeFileSync(file('raced.key'), 'theirs');
    await handle.writeFile('ours');
  };
  await expect(writeFiles([{ path: file('raced.key'), content, isNew: true }], [])).rejects.toThrow(/raced\.key/);
  expect(readFileSync(file('raced.key'), 'utf8')).toBe('theirs');
  mkdirSync(file('linked'));
  symlinkSync(file('nowhere'), file('linked/bob.key'));
  expect((await distil(GOOD, 'linked')).status).toBe(2);
  expect(readdirSync(folder).filter((name) => /nowhere|\.tmp$/.test(name))).toEqual([]);
});

it.each([
  ['a set-up without a key', () => bench('franson', 'franson'), /No key was made\. .*Franson/],
  ['a failed check', () => bench('late', 'toa-tsup', { late: 2000 }), /No key was made\. .*check .*failed/],
])('says why %s gives no key, and writes none', async (name, pipeline, message) => {
  const { status, stdout, stderr } = await distil(pipeline(), name, '--json');
  expect([status, JSON.parse(stdout).distilled.bits, secretsIn(name)]).toEqual([0, 0, []]);
  expect(stderr).toMatch(message);
});

it('refuses stored clicks', async () => {
  const stored = file('stored.yaml', 'source: { clicks: clicks.json }');
  const { status, stderr } = await distil(stored, 'stored');
  expect([status, existsSync(file('stored'))]).toEqual([2, false]);
  expect(stderr).toMatch(/stored\.yaml.*source\.clicks holds counts.*Give the tags/);
});

it('takes tags from a pipe, and NumPy reads the sifted strings', LONG, () => {
  const { status, stdout } = timebin(['distil', GOOD, '-', '--json', '--out', file('piped')], {
    input: readFileSync(file('good.dump')),
  });
  const { symbols, errors, bits } = JSON.parse(stdout).distilled;
  expect([status, bits > 0]).toEqual([0, true]);
  if (!PYTHON) return;
  const script =
    'import numpy as n; a, b = (n.load(f"sifted-{p}.npy") for p in ("alice", "bob")); print(len(a), (a != b).sum())';
  expect(spawnSync(PYTHON, ['-c', script], { cwd: file('piped'), encoding: 'utf8' }).stdout).toBe(
    `${symbols} ${errors}\n`,
  );
});
