import { type Command, CommanderError } from 'commander';
import { messageOf, TimebinError } from '../../core/errors.js';
import { explainSystemError } from '../io/system-error.js';
import { createProgram } from './program.js';
import { relaunchIfCramped } from './relaunch.js';
import { complain } from './streams.js';

/** Says what went wrong, without a stack trace, and returns the exit status. */
function failure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof TimebinError) {
    complain('error', error.message);
    return error.kind === 'usage' ? 2 : 1;
  }
  if (process.env.TIMEBIN_DEBUG) console.error(error);
  complain(
    'error',
    `${messageOf(error)}. This is probably a bug in timebin: set TIMEBIN_DEBUG=1 for details, and report it.`,
  );
  return 1;
}

/** Runs one command. Unless it succeeds, it sets `process.exitCode`. */
export async function runCommand(program: Command, argv: string[]): Promise<void> {
  try {
    await program.parseAsync(argv);
  } catch (error) {
    process.exitCode = failure(error);
  }
}

export async function main(argv: string[], onLoaded?: () => void): Promise<void> {
  // A reader that has gone, as after `| head`, needs no message.
  process.stdout.on('error', (error: NodeJS.ErrnoException) =>
    process.exit(error.code === 'EPIPE' ? 1 : failure(explainSystemError('standard output', error))),
  );
  process.stderr.on('error', () => process.exit(1));
  process.on('uncaughtException', (error) => process.exit(failure(error)));
  await runCommand(createProgram(onLoaded).hook('preAction', relaunchIfCramped), argv);
}
