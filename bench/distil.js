import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { max, mean, median } from 'simple-statistics';
import { parse, stringify } from 'yaml';
import { Random } from '../dist/core/numeric/random.js';
import { parsePipeline, simulatePipeline } from '../dist/index.js';
import { CASCADE } from '../dist/stream/distil/cascade/index.js';
import { Channel } from '../dist/stream/distil/channel.js';
import { bytesFrom, ERRORS, noisyStrings, reconcile, shannonBits } from '../test/helpers/symbols.js';
import { execute, here, race, show, target } from './measure.js';
import { wholeProcess } from './versus.js';

const RATES = [0.005, 0.02, 0.05, 0.1];
const row = (label, cells) => console.log(`  ${label.padEnd(28)}${cells.map((cell) => cell.padStart(22)).join('')}`);

/** Reconciles `count` pairs of strings, and gives each one's efficiency, its round trips and whether errors were left. */
async function trials(link, count, random) {
  const outcomes = [];
  while (outcomes.length < count) {
    const [strings, channel] = [noisyStrings(link, random), new Channel()];
    const corrected = await reconcile(CASCADE, strings, link.d, channel, { random: bytesFrom(random) });
    outcomes.push({
      leak: channel.bitsOn('parities'),
      limit: shannonBits(link, strings),
      trips: channel.exchanges,
      hasFailed: corrected.some((symbol, round) => symbol !== strings.alice[round]),
    });
  }
  return outcomes;
}

const efficiencies = (outcomes) => outcomes.map(({ leak, limit }) => leak / limit);

/** Prints a row for each link, with `count` trials at each rate. Gives the outcomes of each cell. */
async function table(title, links, rates, count, random) {
  console.log(`\n${title}: leak / Shannon limit (the worst of ${count}), and round trips`);
  row(
    'errors',
    rates.map((rate) => `${100 * rate}%`),
  );
  const all = [];
  for (const link of links) {
    const cells = [];
    for (const rate of rates) cells.push(await trials({ ...link, rate }, count, random));
    const texts = cells.map((outcomes) => {
      const [leak, limit, trips] = ['leak', 'limit', 'trips'].map((name) => mean(outcomes.map((one) => one[name])));
      return `${(leak / limit).toFixed(3)} (${max(efficiencies(outcomes)).toFixed(3)}) ${trips.toFixed(0).padStart(4)}`;
    });
    row(`${link.kind}, d = ${link.d}, N = ${link.length.toExponential()}`, texts);
    all.push(...cells);
  }
  return all;
}

async function leaks(rounds) {
  const random = new Random(1);
  const links = (kinds, dimensions, length) => kinds.flatMap((kind) => dimensions.map((d) => ({ kind, d, length })));
  const plain = ['jitter', 'uniform'];
  const long = [
    ...(await table(
      '10⁵ symbols',
      links(Object.keys(ERRORS), [2, 3, 4, 5, 6, 8, 12, 16, 64], 1e5),
      RATES,
      2 * rounds,
      random,
    )),
    ...(await table('10⁶ symbols', links(plain, [8], 1e6), RATES, rounds, random)),
  ];
  target('the worst of all', max(efficiencies(long.flat())), '<=', 1.1);
  target('the median of all', median(efficiencies(long.flat())), '<=', 1.05);
  const corner = await table(
    'The hardest corner',
    [...links(['lopsided'], [4, 12], 1e5), ...links(['uniform'], [3], 1e5)],
    [0.005],
    70 * rounds,
    random,
  );
  const above = efficiencies(corner.flat()).filter((efficiency) => efficiency > 1.1);
  console.log(`  ${above.length} of these ${corner.flat().length} strings leaked over 1.10 times the limit.`);
  const others = [
    ...(await table('10⁴ symbols', links(plain, [2, 8], 1e4), RATES, 20 * rounds, random)),
    ...(await table('10³ symbols', links(plain, [2, 8], 1e3), RATES.slice(1), 300 * rounds, random)),
    ...(await table('Bad links', links(plain, [2, 8], 1e5), [0.15, 0.25, 0.35, 0.5], rounds, random)),
  ];
  const all = [...long, ...corner, ...others].flat();
  console.log(`  Errors were left in ${all.filter(({ hasFailed }) => hasFailed).length} of all ${all.length} strings.`);
}

const stepsJob = (link) => () => {
  const args = ['--require', here('peak-memory.cjs'), here('distil-steps.js'), JSON.stringify(link)];
  const { stdout, output } = execute(process.execPath, args, { stdio: ['ignore', 'pipe', 'pipe', 'pipe'] });
  const steps = JSON.parse(stdout);
  return { steps, seconds: steps.correct + steps.verify + steps.hash, megabytes: (Number(output[3]) * 1024) / 1e6 };
};

function speed(rounds) {
  for (const link of [
    { kind: 'jitter', d: 4, rate: 0.02 },
    { kind: 'uniform', d: 8, rate: 0.05 },
  ]) {
    const jobs = [5, 6, 7].map((power) => [`1e${power} symbols`, stepsJob({ ...link, length: 10 ** power })]);
    const results = race(Object.fromEntries(jobs), rounds);
    show(
      `Correcting, verifying and hashing by both parties: ${100 * link.rate}% ${link.kind} errors, d = ${link.d}`,
      results,
    );
    const [, middle, large] = Object.values(results);
    const steps = Object.entries(large.steps).map(([name, seconds]) => `${name} ${seconds.toFixed(1)} s`);
    console.log(`  at 1e7, in the first round: ${steps.join(', ')}`);
    target('time at 1e7 / at 1e6, against n log n', large.seconds / middle.seconds, '<=', 11.7);
  }
}

/** The example's link, recorded for long enough to give 10⁷ sifted symbols. */
async function wholeCommand(folder, rounds) {
  const example = parse(readFileSync(here('../pipelines/key.yaml'), 'utf8'));
  const [tags, pipeline] = ['tags.ptu', 'key.yaml'].map((name) => join(folder, name));
  await simulatePipeline(parsePipeline({ ...example, source: { simulate: { duration: '36 s', seed: 1 } } }), tags);
  writeFileSync(pipeline, stringify({ ...example, source: { tags } }));
  const args = ['distil', pipeline, '--out', join(folder, 'key'), '--force', '--json'];
  const read = (stdout) => {
    const { distilled, provenance } = JSON.parse(stdout);
    return { ...distilled, tags: provenance.tags.total };
  };
  const results = race({ 'timebin distil': wholeProcess(here('..'), args, read) }, rounds);
  const [{ symbols, errors, bits, efficiency, seconds, megabytes, tags: total }] = Object.values(results);
  show(
    `${total} tags, ${symbols} symbols, ${errors} errors, efficiency ${efficiency.toFixed(3)}, ${bits} bits of key`,
    results,
  );
  target('sifted symbols', symbols, '>=', 1e7);
  target('seconds', seconds, '<=', 60);
  target('megabytes', megabytes, '<=', 1000);
}

export async function distil({ folder, rounds }) {
  await leaks(rounds);
  speed(rounds);
  await wholeCommand(folder, rounds);
}
