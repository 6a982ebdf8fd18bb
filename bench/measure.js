import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { median } from 'simple-statistics';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));

/** Runs a program and returns its output, that of each descriptor, and its wall time in seconds. */
export function execute(command, args, options = {}) {
  const start = performance.now();
  const { status, stdout, stderr, output, error } = spawnSync(command, args, {
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
    ...options,
  });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${error?.message ?? stderr + stdout}`);
  return { stdout, output, seconds: (performance.now() - start) / 1000 };
}

/** One job of job.js in a fresh process, which times itself after loading. */
export const nodeJob = (name, argument) => () =>
  JSON.parse(execute(process.execPath, [here('job.js'), name, JSON.stringify(argument)]).stdout);

/** The same job in two processes at once: the most that this machine's cores allow two threads to gain. */
export const twice = (name, argument) => () => {
  const both = execute(process.execPath, [here('twice.js'), name, JSON.stringify(argument)])
    .stdout.trim()
    .split('\n')
    .map(JSON.parse);
  return { tags: 2 * both[0].tags, seconds: Math.max(...both.map(({ seconds }) => seconds)) };
};

export const python = ['python3', 'python'].find((command) => spawnSync(command, ['-c', 'import numpy']).status === 0);

export const numpyJob = (name, argument) => () =>
  JSON.parse(execute(python, [here('numpy_jobs.py'), name, JSON.stringify(argument)]).stdout);

/** Runs the jobs in turn, round after round so that drift hits all alike. Gives each one's outcome with its medians. */
export function race(jobs, rounds) {
  const outcomes = Object.fromEntries(Object.keys(jobs).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++)
    for (const [name, job] of Object.entries(jobs)) outcomes[name].push(job());
  const summary = (runs) => {
    const seconds = median(runs.map((run) => run.seconds));
    return {
      ...runs[0],
      seconds,
      rate: runs[0].tags / seconds,
      megabytes: median(runs.map((run) => run.megabytes ?? 0)),
    };
  };
  return Object.fromEntries(Object.entries(outcomes).map(([name, runs]) => [name, summary(runs)]));
}

export function show(title, results) {
  console.log(`\n${title}`);
  for (const [name, { seconds, rate, megabytes }] of Object.entries(results)) {
    const cells = [
      `${seconds.toPrecision(3)} s`,
      rate ? `${(rate / 1e6).toFixed(1)} M tags/s` : '',
      megabytes ? `${Math.round(megabytes)} MB` : '',
    ];
    console.log(`  ${name.padEnd(36)}${cells.map((cell) => cell.padStart(17)).join('')}`.trimEnd());
  }
}

/** Prints a ratio beside its target. */
export function target(label, value, relation, limit) {
  const met = relation === '>=' ? value >= limit : value <= limit;
  console.log(`  ${met ? 'met   ' : 'MISSED'} ${label}: ${Number(value.toPrecision(3))} (target ${relation} ${limit})`);
}

export function assertSameCounts(label, ...results) {
  const [first, ...others] = results.map(({ counts }) => JSON.stringify(counts));
  if (others.some((counts) => counts !== first)) throw new Error(`${label}: the counts differ`);
  console.log(`  same counts: ${label}`);
}
