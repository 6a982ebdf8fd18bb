import { Command } from 'commander';
import { printable } from '../../core/printable.js';
import { VERSION } from '../io/version.js';
import { type Definition, defineCommands, OPTION_SETS } from './commands.js';
import { withFilesExpanded } from './expand.js';
import { withTicker } from './ticker.js';

/** Commander repeats what was typed. Only the line breaks that it adds itself, before a suggestion and at the end, stay. */
function outputError(message: string, write: (text: string) => void): void {
  const lines = message.trimEnd().split(/\n(?=\(Did you mean [^\n]*\)$)/);
  write(`${lines.map(printable).join('\n')}\n`);
}

/** `onLoaded` hears when a command's code has loaded, and is about to run. */
export function createProgram(onLoaded?: () => void): Command {
  const program = new Command('timebin')
    .description('From time tags to key rate and entanglement bounds, for time-bin experiments.')
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError })
    .showHelpAfterError('Add --help for usage and examples.')
    .addHelpText(
      'after',
      '\nExample:\n  timebin init run.ptu\n  timebin run --out results\n\nExit status: 0 done, 1 bad data or I/O, 2 bad usage or pipeline, 3 a requirement was not met.',
    );
  program.hook('preAction', async (_, command) => {
    if (command.opts().out !== undefined) await (await import('./outputs.js')).checkOut(command);
  });
  const define = ({ usage, summary, examples, options, waits, load }: Definition): Command =>
    options
      .reduce((command, set) => OPTION_SETS[set](command), program.command(usage))
      .description(summary)
      .addHelpText(
        'after',
        `\nExample${examples.length > 1 ? 's' : ''}:\n${examples.map((line) => `  timebin ${line}`).join('\n')}`,
      )
      .action((...parameters) => {
        const work = async (): Promise<void> => {
          const { default: command } = await load();
          onLoaded?.();
          await command(...(withFilesExpanded(usage, parameters) as never[]));
        };
        return waits ? work() : withTicker(work);
      });

  defineCommands(define);
  return program;
}
