import { spawn, spawnSync } from 'node:child_process';
import { constants, existsSync, mkdtempSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, it } from 'vitest';

export const inProject = (...parts) => join(fileURLToPath(new URL('../..', import.meta.url)), ...parts);
export const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
export const reference = (name) => readJson(inProject('fixtures', 'reference', `${name}.json`)).cases;

/** Other people's recordings, which are not part of the project. */
export const DATA = process.env.TIMEBIN_DATA ?? inProject('..', 'shared', 'data');

/** Inputs made by other programs, each of which once went wrong. */
export const CASES = join(DATA, '..', 'cases');

export function describeWithData(name, tests, folder = DATA) {
  if (existsSync(folder)) return describe(name, tests);
  console.warn(`Skipping "${name}": there are no recordings in ${folder}. Set TIMEBIN_DATA.`);
  return describe(name, () => it.skip('needs the recordings'));
}

/** The file is not emptied first, since some file systems would then flush it. */
function overwrite(path, content) {
  writeFileSync(path, content, { flag: constants.O_WRONLY | constants.O_CREAT });
  truncateSync(path, Buffer.byteLength(content));
}

/** A folder for one test file, with a space and a non-ASCII letter in its name. `file` names, and may fill, a file in it. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'timebin tést '));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const file = (name, content?) => {
    if (content !== undefined) overwrite(join(folder, name), content);
    return join(folder, name);
  };
  return { folder, file };
}

export const BIN = inProject('bin', 'timebin.js');

export function timebin(args, options = {}) {
  return spawnSync(process.execPath, [BIN, ...args], { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });
}

export function startTimebin(args) {
  const child = spawn(process.execPath, [BIN, ...args]);
  return { child, ended: new Promise((resolve) => child.on('close', (status, signal) => resolve({ status, signal }))) };
}

export const codes = ({ warnings }) => warnings.map(({ code }) => code);
