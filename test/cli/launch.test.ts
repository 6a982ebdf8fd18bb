import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { BIN, inProject, scratch } from '../helpers/files.js';
import { LONG } from '../helpers/long.js';

const { file } = scratch();
const node = (...args) => spawnSync(process.execPath, args, { encoding: 'utf8' });
const LAUNCH = pathToFileURL(inProject('dist', 'node', 'cli', 'launch.js'));
const IS_REJECTED = `import('${LAUNCH}').then((launch) => console.log(launch.loadCommandLine().script.cachedDataRejected))`;
/** Any of V8's flags makes the bytecode another Node's. */
const FLAG = '--stack-size=900';

it('starts from the bytecode that the build made', () => {
  expect(node('-e', IS_REJECTED).stdout).toMatch(/false/);
});

it('gives the same output where that bytecode is of no use', LONG, () => {
  expect(node(FLAG, '-e', IS_REJECTED).stdout).toMatch(/true/);
  const command = [BIN, 'predict', inProject('pipelines', 'example.yaml'), '--json'];
  const [usual, compiled] = [node(...command), node(FLAG, ...command)];
  expect([compiled.status, compiled.stdout]).toEqual([0, usual.stdout]);
});

it('passes over bytecode that is damaged, or whose script was edited', () => {
  for (const name of ['bin', 'dist/bundle', 'package.json']) cpSync(inProject(name), file(name), { recursive: true });
  const help = () => node(file('bin/timebin.js'), '--help');
  const [usual, script] = [help().stdout, readFileSync(file('dist/bundle/main.js'), 'utf8')];
  file('dist/bundle/main.js', script.replace('From time tags to', 'FROM TIME TAGS TO'));
  expect(help().stdout).toBe(usual.replace('From time tags to', 'FROM TIME TAGS TO'));
  expect(usual).toContain('From time tags to');

  file('dist/bundle/main.js', script);
  const kept = `dist/bundle/${readdirSync(file('dist/bundle')).find((name) => name.endsWith('.bytecode'))}`;
  file(kept, readFileSync(file(kept)).fill(0x55, 8192, 2 ** 20));
  expect(help()).toMatchObject({ status: 0, stdout: usual });
});
