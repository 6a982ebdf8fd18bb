import { laneCount } from '../clicks/framing.js';
import { LIMITS } from '../limits.js';
import { groupBy } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { ROLES } from '../setups/table.js';
import { modelConflicts } from './model-conflicts.js';
import { at, type Problem } from './problem.js';
import { type RunPipeline, runsOf, SOURCE_KINDS, setupOf } from './runs.js';
import type { Pipeline } from './schema.js';
import { suggestion } from './schema-parts.js';
import { setupConflicts } from './setup-conflicts.js';

/** Whether each party has files of its own, whose channel numbers may then overlap. */
function hasFilePerParty({ source }: Pipeline): boolean {
  return source?.tags !== undefined && 'alice' in source.tags;
}

function* sourceConflicts({ source = {}, model, fit }: Pipeline): Generator<Problem> {
  const kinds = SOURCE_KINDS.filter((kind) => source[kind] !== undefined);
  if (kinds.length > 1) yield at(`source.${kinds[1]}`, `it cannot stand beside source.${kinds[0]}. Keep one of them`);
  if (source.simulate && !model)
    yield at('source.simulate', 'there is no model to simulate. Add one, with at least a pairRate');
  const cut = (['from', 'to', 'slices'] as const).find((key) => source[key] !== undefined);
  if ((source.clicks || source.histogram) && cut) {
    const holder = source.clicks ? 'click matrices hold' : 'a histogram holds';
    yield at(`source.${cut}`, `${holder} no times to cut by. Remove it, or run on the tags`);
  }
  if ((source.to ?? Number.POSITIVE_INFINITY) <= (source.from ?? 0))
    yield at('source.to', 'it is not after source.from. Both count from the first tag');
  if (fit?.length && !model) yield at('fit', 'there is no model to fit. Add one, with rough starting values');
  if (!source.tags || Array.isArray(source.tags)) return;
  const keys = Object.keys(source.tags);
  if (keys.length > 0 && keys.every((key) => /^-?\d{1,4}$/.test(key))) return;
  const stray = keys.find((key) => key !== 'alice' && key !== 'bob');
  if (stray) yield { path: ['source', 'tags', stray], message: `the key is unknown. ${suggestion(stray, PARTIES)}` };
  else if (keys.length < 2) yield at('source.tags', 'a party has no file. Give both alice and bob');
}

/** The keys of a histogram. Those of the top level may be for other runs. */
function* histogramConflicts(pipeline: Pipeline): Generator<Problem> {
  const { source = {}, runs } = pipeline;
  const hasHistograms = runsOf(pipeline).some((run) => run.source?.histogram);
  for (const [i, own] of [source, ...(runs ?? [])].entries()) {
    const place = i === 0 ? 'source' : `runs.${i - 1}`;
    const isOne = i === 0 ? hasHistograms : (own.histogram ?? source.histogram);
    for (const key of ['curves', 'duration'] as const)
      if (own[key] && !isOne) yield at(`${place}.${key}`, 'it belongs to a histogram. Remove it');
    if (own.histogram && !setupOf(pipeline).tallies.includes('overlaps')) {
      const remedy =
        'Write detectors: { alice: { plus: 1 }, bob: { plus: 2 } }, with minus if it was watched, and no sync';
      yield at(`${place}.histogram`, `it cannot give the counts of a ${setupOf(pipeline).name}. ${remedy}`);
    }
  }
}

function* selectConflicts({ select, key }: Pipeline): Generator<Problem> {
  if (select && key?.leakedBits !== undefined)
    yield at('select', 'key.leakedBits holds for the rounds that were corrected, and for no others. Keep one of them');
}

function* settingConflicts(runs: RunPipeline[]): Generator<Problem> {
  const [first, ...others] = runs.flatMap(({ run }) => (run?.setting ? { ...run.setting, index: run.index } : []));
  for (const { index } of others.filter(({ unit }) => unit !== first.unit))
    yield at(`runs.${index}.setting`, `its unit is not like that of runs.${first.index}. Give all settings in one`);
}

function* channelConflicts(pipeline: Pipeline): Generator<Problem> {
  const { sync } = pipeline.framing;
  const users = new Map<number, string>(sync === undefined ? [] : [[sync, 'framing.sync']]);
  for (const party of PARTIES) {
    // Stored counts know no channels, and may come from two taggers that number theirs alike.
    if (party === 'bob' && (hasFilePerParty(pipeline) || pipeline.source?.clicks)) users.clear();
    for (const outcome of ROLES) {
      const path = `detectors.${party}.${outcome}`;
      for (const { channel } of pipeline.detectors[party][outcome] ?? []) {
        if (users.has(channel))
          yield at(path, `channel ${channel} is already ${users.get(channel)}. Give each detector its own`);
        users.set(channel, path);
      }
    }
  }
}

function* framingConflicts({ framing, sweep }: Pipeline): Generator<Problem> {
  const { binSize, binWidth, sync } = framing;
  for (const key of ['framesPerSync', 'pulsesPerSync'] as const)
    if (framing[key] && sync === undefined)
      yield at(`framing.${key}`, 'it needs framing.sync. Set that, or remove this');
  for (const name of sweep?.optimize ?? []) {
    if (sweep?.over[name])
      yield at('sweep.optimize', `${name} is also under sweep.over. Sweep it or optimise it, not both`);
  }
  if (binSize === undefined || binWidth === undefined) return;
  if (binWidth > binSize * (1 + 1e-12)) yield at('framing.binWidth', 'a bin cannot be wider than binSize. Narrow it');
  else if (laneCount({ binSize, binWidth }) > LIMITS.lanes) {
    yield at('framing.binWidth', `binSize holds more than the limit of ${LIMITS.lanes} such bins. Widen them`);
  }
}

function* faultConflicts({ source, detectors, model, run }: RunPipeline): Generator<Problem> {
  const { efficiencies = {}, strayLight = {}, crosstalk = [], interferometerDelay } = source?.simulate ?? {};
  if (interferometerDelay !== undefined && model?.kind === 'paper')
    yield at(
      'source.simulate.interferometerDelay',
      "the paper's source is gated by its bins. Set model.kind: continuous",
    );
  const known = PARTIES.flatMap((party) => ROLES.flatMap((role) => detectors[party][role] ?? [])).map(
    ({ channel }) => channel,
  );
  const named = {
    efficiencies: Object.keys(efficiencies).map(Number),
    strayLight: Object.keys(strayLight).map(Number),
    crosstalk: crosstalk.flatMap(({ from, to }) => [from, to]),
  };
  for (const [key, channels] of Object.entries(named)) {
    const stray = channels.find((channel) => !known.includes(channel));
    if (stray !== undefined && !run)
      yield at(`source.simulate.${key}`, `channel ${stray} is no detector. Use ${known.join(', ')}`);
  }
}

/** The same events in two runs would be counted twice. Whole files are known by their fingerprints. */
function* overlapConflicts(runs: RunPipeline[]): Generator<Problem> {
  const channelsOf = ({ detectors }: RunPipeline): number[] =>
    ROLES.flatMap((role) => detectors.alice[role] ?? []).map(({ channel }) => channel);
  for (const same of groupBy(runs, ({ source }) => JSON.stringify(source?.tags) ?? '')) {
    for (const [i, run] of same.entries()) {
      const { tags, from = 0, to = Number.POSITIVE_INFINITY } = run.source ?? {};
      const isShared = (other: RunPipeline): boolean =>
        (other.source?.from ?? 0) < to &&
        from < (other.source?.to ?? Number.POSITIVE_INFINITY) &&
        channelsOf(other).some((channel) => channelsOf(run).includes(channel));
      const earlier = tags && same.slice(0, i).find(isShared);
      if (earlier)
        yield at(
          `runs.${run.run?.index}`,
          `it has the same tags as runs.${earlier.run?.index}, which would count twice. Give each run its own file, or its own from and to`,
        );
    }
  }
}

/** A run's problem at the key that caused it: its own if it has one, and else that of the top level. */
function withinRun(pipeline: Pipeline, index: number | undefined, problem: Problem): Problem {
  const own = pipeline.runs?.[index ?? -1];
  const [root, key] = problem.path as string[];
  if (own && root === 'source' && key in own)
    return { ...problem, path: ['runs', index ?? 0, ...problem.path.slice(1)] };
  return own?.detectors && root === 'detectors' && key in own.detectors
    ? { ...problem, path: ['runs', index ?? 0, ...problem.path] }
    : problem;
}

/** Keys that are each valid but do not go together. */
export function conflicts(pipeline: Pipeline): Problem[] {
  const runs = runsOf(pipeline);
  const inRuns = (check: (run: RunPipeline) => Iterable<Problem>): Problem[] =>
    runs.flatMap((run) => [...check(run)].map((problem) => withinRun(pipeline, run.run?.index, problem)));
  const all = [
    ...inRuns(sourceConflicts),
    ...setupConflicts(pipeline),
    ...histogramConflicts(pipeline),
    ...selectConflicts(pipeline),
    ...settingConflicts(runs),
    ...inRuns(channelConflicts),
    ...framingConflicts(pipeline),
    ...inRuns(faultConflicts),
    ...modelConflicts(pipeline),
    ...overlapConflicts(runs),
  ];
  return groupBy(all, ({ path, message }) => `${path.join('.')} ${message}`).map(([first]) => first);
}
