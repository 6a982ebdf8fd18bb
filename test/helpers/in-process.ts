import { vi } from 'vitest';
import { runCommand } from '../../src/node/cli/main.js';
import { createProgram } from '../../src/node/cli/program.js';

/**
 * What `timebin` gives, without the cost of a new process. Await each call before the next. Standard input, signals,
 * the environment and the bundle need the real process.
 */
export async function inProcess(args, { cwd = '.' } = {}) {
  const output = { stdout: '', stderr: '' };
  const home = process.cwd();
  process.chdir(cwd);
  const spies = Object.keys(output).map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text) => {
      output[name] += text;
      return true;
    }),
  );
  try {
    await runCommand(createProgram(), [process.execPath, 'timebin', ...args]);
    return { status: process.exitCode ?? 0, ...output };
  } finally {
    process.exitCode = undefined;
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
  }
}
