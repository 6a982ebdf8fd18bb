// Runs the usual commands on a small recording, and keeps the bytecode that V8 made for them.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { BYTECODE, bytecodeFile, loadCommandLine } from '../dist/node/cli/launch.js';

const folder = mkdtempSync(join(tmpdir(), 'timebin-'));
const [tags, pipeline] = ['tags.ptu', 'timebin.yaml'].map((name) => join(folder, name));
const COMMANDS = [
  ['simulate', 'pipelines/example.yaml', '--set', 'source.simulate.duration=10 ms', '--out', tags],
  ['correlate', tags, '--json'],
  ['init', tags, '--out', pipeline],
  ['run', pipeline],
];

try {
  // V8 would drop bytecode that has not run lately. The flag is put back, or no ordinary process could use the file.
  setFlagsFromString('--no-flush-bytecode');
  const { main, script } = loadCommandLine();
  for (const command of COMMANDS) await main([process.execPath, 'timebin', ...command]);
  setFlagsFromString('--flush-bytecode');
  if (!process.exitCode) writeFileSync(BYTECODE, bytecodeFile(script));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
