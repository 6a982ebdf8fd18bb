import { spawnSync } from 'node:child_process';
import { existsSync, linkSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, it, vi } from 'vitest';
import { range } from '../../src/core/numeric/arrays.js';
import { ptuEntry } from '../helpers/bytes.js';
import { BIN, inProject, readJson, scratch, startTimebin, timebin } from '../helpers/files.js';
import { inProcess } from '../helpers/in-process.js';
import { FRAMING, simulated } from '../helpers/links.js';
import { LONG, longExcept } from '../helpers/long.js';

const { folder, file } = scratch();
const cli = (...args) => inProcess(args, { cwd: folder });
const spawned = (...args) => timebin(args, { cwd: folder });
const json = async (...args) => JSON.parse((await cli(...args, '--json')).stdout);
const shell = (script) =>
  spawnSync('bash', ['-c', script], {
    cwd: folder,
    encoding: 'utf8',
    env: { ...process.env, NODE: process.execPath, BIN },
  });
const onLinux = it.runIf(process.platform === 'linux');

file('tags.csv', readFileSync(inProject('fixtures', 'reference', 'frames.csv')));
file('run.json', JSON.stringify({ source: { tags: 'tags.csv' }, framing: FRAMING }));
file(
  'model.json',
  JSON.stringify(simulated({ duration: 0.01 }, { sweep: { over: { dimension: [2, 4], loss: [0.5, 1] } } })),
);

function expectFailure(outcome, status, message) {
  expect(outcome).toMatchObject({ status, stderr: expect.stringMatching(message) });
  expect(outcome.stderr).not.toMatch(/\n\s+at |NaN|bug in timebin/);
}

it('every command has an example in its help', async () => {
  const commands = [
    ...spawned('--help')
      .stdout.split('Commands:')[1]
      .matchAll(/^ {2}([a-z]+) [[<]/gm),
  ]
    .map(([, name]) => name)
    .filter((name) => name !== 'help');
  expect(commands).toHaveLength(19);
  for (const name of commands)
    expect((await cli(name, '--help')).stdout).toMatch(new RegExp(`Examples?:\\n {2}timebin ${name}`));
});

it('run prints a summary led by the certified bounds, or one JSON document, and writes its files', async () => {
  const { stdout, stderr, status } = spawned('run', 'run.json', '--out', 'out dir');
  expect([status, /Certified 99% +Estimate +Std. error/.test(stdout), /warning: Too few counts/.test(stderr)]).toEqual([
    0,
    true,
    true,
  ]);
  const result = await json('run', 'run.json');
  expect(readJson(file('out dir/result.json'))).toEqual(result);
  expect(readJson(file('out dir/clicks.json'))).toEqual(result.clicks);
  expect(result.provenance).toMatchObject({
    version: '0.1.0',
    inputs: [{ name: 'tags.csv', size: 75_378 }],
    tags: { total: 6438 },
  });
  const table = tableFromIPC(readFileSync(file('out dir/clicks.arrow')));
  expect([[...table.getChild('cd1')], JSON.parse(table.schema.metadata.get('timebin')).binSize]).toEqual([
    result.clicks.cd1.flat(),
    2e-9,
  ]);
  expect(readdirSync(file('out dir')).sort()).toEqual([
    '.timebin-report.json',
    'clicks.arrow',
    'clicks.json',
    'plots',
    'report.html',
    'result.json',
    'summary.md',
    'timebin-methods.tex',
    'timebin-methods.txt',
    'timebin-table.tex',
    'timeline.csv',
  ]);
});

it('report rebuilds the same page without the tags', async () => {
  await cli('run', 'model.json', '--out', 'first');
  expect(spawned('report', 'first/result.json', '--out', 'second').status).toBe(0);
  expect(readFileSync(file('second/report.html'), 'utf8')).toBe(readFileSync(file('first/report.html'), 'utf8'));
  expectFailure(await cli('report', 'first/clicks.json'), 1, /not a timebin-result/);
});

it('simulate, convert and inspect agree', async () => {
  const { tags } = JSON.parse(spawned('simulate', 'model.json', '--out', 'sim.ptu', '--json').stdout);
  expect(JSON.parse(spawned('convert', 'sim.ptu', 'sim.arrow', '--json').stdout).tags).toBe(tags);
  expect(await json('inspect', 'sim.arrow')).toMatchObject({
    format: 'arrow',
    tags,
    first: expect.stringMatching(/^\d+$/),
    duration: expect.closeTo(0.01, 4),
  });
  expect(spawned('inspect', 'tags.csv').stdout).toMatch(/Tags +6,438\nFirst +543 ps/);
});

it('sweep writes the same rows as JSON, CSV and Arrow, with null where there are no coincidences', async () => {
  const { rows } = await json('sweep', 'model.json', '--out', 'swept');
  expect(rows.map(({ eof }) => eof > 0)).toEqual([true, false, true, false]);
  expect(
    tableFromIPC(readFileSync(file('swept/sweep.arrow')))
      .toArray()
      .map((row) => row.toJSON()),
  ).toEqual(rows);
  expect(readFileSync(file('swept/sweep.csv'), 'utf8').split('\n').slice(0, 2)).toEqual([
    Object.keys(rows[0]).join(),
    Object.values(rows[0]).join(),
  ]);
  expect(spawned('sweep', 'model.json', '--set', 'model.visibility=0.5').stdout).toMatch(/no key +no key/);
});

it('merge adds runs, and refuses another framing', async () => {
  const { clicks } = await json('run', 'run.json');
  file('a.json', JSON.stringify(clicks));
  file('b.json', JSON.stringify(clicks));
  file('c.json', JSON.stringify({ ...clicks, guardBins: 2 }));
  expect(spawned('merge', 'a.json', 'b.json', '--out', 'sum.json')).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/1 of the 2 runs in this sum repeats another/),
  });
  const merged = await json('run', file('sum.yaml', 'source: { clicks: sum.json }'));
  expect(merged.clicks).toMatchObject({
    duration: 2 * clicks.duration,
    cc: clicks.cc.map((row) => row.map((count) => 2 * count)),
  });
  expectFailure(
    await cli('merge', 'a.json', 'c.json', '--out', 'bad.json'),
    1,
    /c.json: guardBins is 2, but 1 in a.json/,
  );
  expect((await cli('merge', 'a.json', 'a.json', '--out', 'twice.json')).stderr).toMatch(/counted twice/);
});

it('sets its exit status', async () => {
  expectFailure(await cli('run', 'run.json', 'missing.ptu'), 1, /missing.ptu: no such file/);
  expectFailure(spawned('run', 'run.json', '--thread', '2'), 2, /unknown option/);
  expectFailure(await cli('run'), 2, /timebin init/);
  expectFailure(await cli('predict', 'run.json'), 2, /model is missing/);
  expectFailure(await cli('inspect', 'tags.csv', '--tick', 'fast'), 2, /--tick: "fast"/);
  const unmet = await cli(
    'run',
    'run.json',
    '--set',
    'require={ certified.eof: { min: 1.5 }, estimate.fidelity: { min: 0.1 } }',
    '--json',
    '--out',
    'unmet',
  );
  expectFailure(unmet, 3, /certified.eof is 0, below the min of 1.5/);
  expect(JSON.parse(unmet.stdout).requirements.map(({ met }) => met)).toEqual([false, true]);
  expect(readFileSync(file('unmet/report.html'), 'utf8')).toContain('Requirement not met');
});

it('never overwrites an input, under any name', async () => {
  linkSync(file('tags.csv'), file('link.csv'));
  mkdirSync(file('kept'));
  file('kept/clicks.json', JSON.stringify((await json('run', 'run.json')).clicks));
  const attempts = [
    ['convert', 'tags.csv', './tags.csv'],
    ['convert', 'tags.csv', 'link.csv'],
    ['simulate', 'model.json', '--out', 'model.json'],
    ['merge', 'kept/clicks.json', '--out', 'kept/clicks.json'],
    ['run', file('kept.yaml', 'source: { clicks: kept/clicks.json }'), '--out', 'kept'],
    ['init', 'tags.csv', '--out', 'tags.csv', '--force'],
  ];
  for (const args of attempts) expectFailure(await cli(...args), 2, /would overwrite an input/);
  expect(readdirSync(file('kept'))).toEqual(['clicks.json']);
});

describe('a failure leaves earlier output whole', () => {
  const expectUntouched = (name) =>
    expect([readFileSync(file(name), 'utf8'), readdirSync(folder).filter((other) => other.endsWith('.tmp'))]).toEqual([
      'earlier',
      [],
    ]);

  it('bad input', async () => {
    expectFailure(
      await cli('convert', file('bad.csv', 'channel,time_ps\n1,5\n2,x\n'), file('old.csv', 'earlier')),
      1,
      /line 3/,
    );
    expectUntouched('old.csv');
  });

  onLinux('a disk that takes no more', () => {
    file('old.csv', 'earlier');
    expectFailure(
      shell('ulimit -f 20; "$NODE" "$BIN" convert tags.csv old.csv'),
      1,
      /old.csv: the file is larger than this disk allows/,
    );
    expectUntouched('old.csv');
    expectFailure(shell('"$NODE" "$BIN" predict model.json > /dev/full'), 1, /standard output: the disk is full/);
  });

  onLinux('a closed pipe', LONG, () => {
    expect(
      shell('set -o pipefail; "$NODE" "$BIN" predict model.json --json --set framing.dimension=60 | head -c 1'),
    ).toMatchObject({ status: 1, stderr: '' });
  });

  onLinux('Ctrl-C', async () => {
    const { child, ended } = startTimebin([
      'simulate',
      file('model.json'),
      '--set',
      'source.simulate.duration=1000',
      '--out',
      file('old.csv', 'earlier'),
    ]);
    await vi.waitUntil(() => readdirSync(folder).some((name) => name.endsWith('.tmp')), { timeout: 60_000 });
    child.kill('SIGINT');
    expect(await ended).toEqual({ status: null, signal: 'SIGINT' });
    expectUntouched('old.csv');
  });
});

describe('input past a limit is refused, under a cap on memory and time', () => {
  const steps = (count) => `{ from: 0.1, to: 0.9, steps: ${count} }`;
  const hugeEntry = ptuEntry('File_Comment', 'x').fill(0x7f, 40, 46);

  longExcept(0, 2, 7, 14).each([
    ['dimension', ['run', 'run.json', '--set', 'framing.dimension=1e6']],
    ['sweep size', ['sweep', 'model.json', '--set', `sweep.over={ loss: ${steps(9999)}, efficiency: ${steps(9999)} }`]],
    ['scan size', ['scan', 'run.json', '--set', 'sweep.over.dimension={ from: 2, to: 1024 }']],
    ['lanes', ['run', 'run.json', '--set', 'framing.binWidth=1 fs']],
    ['reorder window', ['run', 'run.json', '--set', 'source.reorderWindow=1e6']],
    ['simulated tags', ['simulate', 'model.json', '--set', 'source.simulate.duration=1e8', '--out', 'huge.ptu']],
    [
      'tags in a frame',
      [
        'run',
        file('crowd.json', JSON.stringify(simulated({ duration: 3 }, { framing: { dimension: 4, binSize: 1 } }))),
      ],
    ],
    [
      'header length',
      ['inspect', file('header.ptu', Buffer.concat([Buffer.from('PQTTTR'.padEnd(16, '\0')), hugeEntry]))],
    ],
    ['line length', ['inspect', file('line.csv', `channel,time_ps\n${'1,5\n'.repeat(99_999)}${'7'.repeat(2e7)}`)]],
    ['JSON nesting', ['merge', file('deep.json', '['.repeat(1e7)), '--out', 'x.json']],
    ['a line of counts', ['merge', file('cc.csv', '1,'.repeat(5e6)), '--out', 'x.json']],
    ['rows of counts', ['merge', file('cc2.csv', '1,2\n'.repeat(3e6)), '--out', 'x.json']],
    ['JSON tag nesting', ['inspect', 'deep.json']],
    ['YAML nesting', ['run', file('deep.yaml', `name: ${'{a: '.repeat(1e5)}`)]],
    [
      'YAML aliases',
      [
        'run',
        file(
          'bomb.yaml',
          `a0: &a0 x\n${range(30)
            .map((i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]\n`)
            .join('')}`,
        ),
      ],
    ],
  ])('%s', (_, args) => {
    const outcome = timebin(args, {
      cwd: folder,
      timeout: 30_000,
      env: { ...process.env, NODE_OPTIONS: '--max-old-space-size=128' },
    });
    expectFailure(outcome, expect.toBeOneOf([1, 2]), /limit|depth/i);
    expect(existsSync(file('huge.ptu'))).toBe(false);
  });

  onLinux('and good input still runs under a limit on virtual memory, as on a cluster', LONG, () => {
    expect(shell('ulimit -v 4000000; "$NODE" "$BIN" run run.json - --json < tags.csv')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('"cc"'),
    });
  });
});
