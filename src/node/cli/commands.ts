import { type Command, InvalidArgumentError, Option } from 'commander';
import { LIMITS } from '../../core/limits.js';
import { DEFAULT_PIPELINE } from './defaults.js';

function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export const OPTION_SETS = {
  pipeline: (command: Command): Command =>
    command.option('--set <key=value>', 'override a pipeline key; repeat for more', (value, all: string[] = []) => [
      ...all,
      value,
    ]),
  threads: (command: Command): Command =>
    command.option('--threads <n>', 'the most threads to use (default: all cores)', wholeNumber(1, LIMITS.threads)),
  folder: (command: Command): Command => command.option('--out <dir>', 'write the data files and the report there'),
  reading: (command: Command): Command =>
    command
      .option('--format <name>', 'the tag format, where the content does not show it')
      .option('--tick <time>', 'the unit of the times, where a file does not state it; or one for each file: 10ps,4ps')
      .option('--reference-period <time>', 'the time between pulses, where the file counts them')
      .option('--columns <list>', "a table's columns: time=t,channel=det, or all in order: channel,time")
      .option('--labels <list>', 'the channel for each label: alice=1,bob=4')
      .option('--record <fields>', 'packed binary records, in NumPy\'s codes: "time:u8, channel:u1"')
      .option('--reorder-window <time>', 'how far tags may be out of order (default: 200 us)'),
  json: (command: Command): Command => command.option('--json', 'print one JSON document and nothing else'),
};

interface CommandModule {
  default(...parameters: never[]): Promise<void>;
}

export interface Definition {
  usage: string;
  summary: string;
  examples: string[];
  options: (keyof typeof OPTION_SETS)[];
  /** Whether it waits for its input, so that silence is no sign of work. */
  waits?: true;
  /** A command's code loads only when it runs, so that start-up stays quick. */
  load(): Promise<CommandModule>;
}

/** Every command, with its flags and examples, in the order of the help. */
export function defineCommands(define: (definition: Definition) => Command): void {
  define({
    usage: 'correlate <files...>',
    summary: 'histogram the time differences between channels, and measure the peaks; a pipeline may come first',
    examples: [
      'correlate run.ptu',
      'correlate run.ptu --start 1 --stop 4 --bin 10ps --range 5ns --out peaks',
      'correlate run.ptu --start 1 --stop 1',
      'correlate alice.ptu bob.ptu',
      'correlate link.yaml alice.ptu bob.ptu',
    ],
    options: ['folder', 'reading', 'pipeline', 'threads', 'json'],
    load: () => import('./correlate.js'),
  })
    .option('--start <channel>', 'of the first file (default: each channel)')
    .option('--stop <channel>', 'of the last file; the same as --start shows dead time and afterpulsing')
    .option('--bin <time>', 'the width of a bin (default: a fifth of the narrowest peak)')
    .option('--range <time>', 'how far to look to each side (default: past the peaks)')
    .option('--offset <time>', 'the middle of the histogram (default: 0, unless the peaks are far from there)');
  define({
    usage: 'init <files...>',
    summary: 'find channels, roles and delays in the data, and write a pipeline file',
    examples: [
      'init run.ptu',
      'init alice.ptu bob.ptu --out link.yaml',
      'init toa.ptu tsup.ptu',
      'init alice.ptu bob.ptu --offset 5s --drift -165ppm --within 1us',
    ],
    options: ['reading', 'json'],
    load: () => import('./init.js'),
  })
    .option('--offset <time>', "about how far Bob's clock is ahead, if more than a second")
    .option('--drift <ppm>', 'how much faster it runs, to 1 ppm, as in "-165 ppm"')
    .option('--within <time>', 'how well the offset is known (default: 1 s)')
    .option('--out <file>', 'the pipeline file to write', DEFAULT_PIPELINE)
    .option('--force', 'replace that file if it exists');
  define({
    usage: 'run [pipeline] [tags...]',
    summary: `bound key rate and entanglement (default pipeline: ${DEFAULT_PIPELINE})`,
    examples: ['run link.yaml --out results', 'run link.yaml run13.ptu --set framing.dimension=8'],
    options: ['folder', 'pipeline', 'threads', 'json'],
    load: () => import('./run.js'),
  });
  define({
    usage: 'distil [pipeline] [tags...]',
    summary: 'make the key itself: sift, correct, verify and hash, and count the leak',
    examples: ['distil pipelines/key.yaml --out key', 'distil link.yaml alice.ptu bob.ptu --out key --force'],
    options: ['folder', 'pipeline', 'threads', 'json'],
    load: () => import('./distil.js'),
  }).option('--force', 'replace a key that the folder holds');
  define({
    usage: 'live <pipeline> [files...]',
    summary: 'follow a growing file, standard input or the simulator, on a page and in the terminal',
    examples: ['live link.yaml run.ptu --out results', 'live link.yaml - < tags.pipe', 'live pipelines/example.yaml'],
    options: ['folder', 'pipeline', 'json'],
    waits: true,
    load: () => import('./live.js'),
  }).option('--port <n>', 'on 127.0.0.1; 0 takes any free one (default: 8750, or any)', wholeNumber(0, 65_535));
  define({
    usage: 'scan [pipeline] [tags...]',
    summary: 'try many dimensions and bin widths on the tags, in one pass',
    examples: ['scan link.yaml --set "sweep.over.dimension=[2, 4, 8]" --out scan'],
    options: ['folder', 'pipeline', 'threads', 'json'],
    load: () => import('./scan.js'),
  });
  define({
    usage: 'predict [pipeline]',
    summary: "the model's figures and noise budget",
    examples: ['predict link.yaml --set "model.loss=20 dB"'],
    options: ['folder', 'pipeline', 'json'],
    load: () => import('./predict.js'),
  });
  define({
    usage: 'sweep [pipeline]',
    summary: 'predict over ranges, and optimise bin size, pair rate and dimension',
    examples: ['sweep plan.yaml --out plan', 'sweep link.yaml --set "sweep.optimize=[dimension, binSize]"'],
    options: ['folder', 'pipeline', 'json'],
    load: () => import('./sweep.js'),
  });
  define({
    usage: 'planner [pipeline]',
    summary: 'write a page on which to plan a link with sliders, offline',
    examples: ['planner', 'planner link.yaml --out link.html', 'planner results/result.json'],
    options: ['pipeline', 'json'],
    load: () => import('./planner.js'),
  }).option('--out <file>', 'the page to write', 'planner.html');
  define({
    usage: 'simulate [pipeline]',
    summary: "write the model's tags to a file",
    examples: ['simulate link.yaml --out run.ptu', 'simulate link.yaml --out alice.ptu --out-bob bob.ptu'],
    options: ['pipeline', 'json'],
    load: () => import('./simulate.js'),
  })
    .requiredOption('--out <file>', 'a .ptu, .dump, .arrow, .tags, .csv, .ndjson or .json file')
    .option('--out-bob <file>', "write Bob's tags here, and only Alice's to --out");
  define({
    usage: 'fringe <table>',
    summary: 'fit a fringe to a table of settings and counts',
    examples: ['fringe scan.csv', 'fringe scan.csv --out fringe'],
    options: ['folder', 'json'],
    load: () => import('./fringe.js'),
  });
  define({
    usage: 'tomography <table>',
    summary: "estimate two qubits' state from a table of Alice's projector, Bob's and counts",
    examples: ['tomography counts.csv --out state'],
    options: ['folder', 'json'],
    load: () => import('./tomography.js'),
  }).addOption(
    new Option('--first-plate <plate>', 'the wave plate that light meets first (default: qwp)').choices(['qwp', 'hwp']),
  );
  define({
    usage: 'chsh <table>',
    summary: "the CHSH value S from a table of Alice's setting, Bob's and counts",
    examples: ['chsh bell.csv', 'chsh bell.csv --angles polariser --out bell'],
    options: ['folder', 'json'],
    load: () => import('./chsh.js'),
  }).addOption(
    new Option('--angles <kind>', 'what the settings are, where the table does not show it').choices([
      'phase',
      'polariser',
      'half-wave',
    ]),
  );
  define({
    usage: 'inspect <file>',
    summary: "a tag file's format, channels and duration",
    examples: ['inspect run.ptu', 'inspect tags.txt --tick "78.125 ps"'],
    options: ['reading', 'json'],
    load: () => import('./inspect.js'),
  });
  define({
    usage: 'convert <in> <out>',
    summary: 'rewrite tags as .ptu, .dump, .arrow, .tags, .csv, .ndjson or .json',
    examples: ['convert run.ptu run.arrow'],
    options: ['reading', 'json'],
    load: () => import('./convert.js'),
  });
  define({
    usage: 'merge <clicks...>',
    summary: 'add up click files that were framed alike',
    examples: ['merge day1/clicks.json day2/clicks.json --out all.json'],
    options: ['json'],
    load: () => import('./merge.js'),
  }).requiredOption('--out <file>', 'the clicks file to write');
  define({
    usage: 'report <result>',
    summary: 'rebuild the report from a result.json, sweep.json or scan.json',
    examples: ['report results/result.json'],
    options: ['json'],
    load: () => import('./report.js'),
  }).option('--out <path>', 'a folder, or an .html file for the page alone (default: beside the result)');
  define({
    usage: 'watch <pipeline> <folder>',
    summary: 'report on each new recording, and keep an index of all runs',
    examples: ['watch link.yaml recordings --out reports', 'watch link.yaml recordings --out reports --once'],
    options: ['pipeline', 'threads', 'json'],
    waits: true,
    load: () => import('./watch.js'),
  })
    .requiredOption('--out <dir>', 'where the reports and the index go')
    .option('--once', 'handle what is there and exit, for cron')
    .option('--settle <time>', 'how long a file must stay unchanged', '2 s')
    .option('--match <pattern>', 'only files like "*.ptu"; or a file for each party, like "*_{A,B}.ptu"');
  define({
    usage: 'schema',
    summary: "print the pipeline file's JSON Schema, for editors",
    examples: ['schema > pipeline.schema.json'],
    options: ['json'],
    load: () => import('./schema.js'),
  });
}
