import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { BIN, inProject } from '../helpers/files.js';
import { LONG } from '../helpers/long.js';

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
