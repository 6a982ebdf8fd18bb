import { OUTCOMES } from '../clicks/clicks.js';
import { laneCount } from '../clicks/framing.js';
import { LIMITS } from '../limits.js';
import { PARTIES } from '../parties.js';
import type { Pipeline } from './schema.js';
import { suggestion } from './schema-parts.js';

/** A key that is wrong, and why. */
export interface Problem {
  path: PropertyKey[];
  message: string;
}

const at = (path: string, message: string): Problem => ({ path: path.split('.'), message });

/** Whether each party has files of its own, whose channel numbers may then overlap. */
function hasFilePerParty({ source }: Pipeline): boolean {
  return source?.tags !== undefined && 'alice' in source.tags;
}

function* sourceConflicts({ source = {}, model, calibrate, fit }: Pipeline): Generator<Problem> {
  const kinds = (['tags', 'simulate', 'clicks'] as const).filter((kind) => source[kind] !== undefined);
  if (kinds.length > 1) yield at(`source.${kinds[1]}`, `it cannot stand beside source.${kinds[0]}. Keep one of them`);
  if (source.simulate && !model)
    yield at('source.simulate', 'there is no model to simulate. Add one, with at least a pairRate');
  if (source.clicks && calibrate) yield at('calibrate', 'click matrices hold no times to calibrate from. Remove it');
  if (fit?.length && !model) yield at('fit', 'there is no model to fit. Add one, with rough starting values');
  if (!source.tags || Array.isArray(source.tags)) return;
  const keys = Object.keys(source.tags);
  if (keys.length > 0 && keys.every((key) => /^-?\d{1,4}$/.test(key))) return;
  const stray = keys.find((key) => key !== 'alice' && key !== 'bob');
  if (stray) yield { path: ['source', 'tags', stray], message: `the key is unknown. ${suggestion(stray, PARTIES)}` };
  else if (keys.length < 2) yield at('source.tags', 'a party has no file. Give both alice and bob');
}

function* channelConflicts(pipeline: Pipeline): Generator<Problem> {
  const { sync } = pipeline.framing;
  const users = new Map<number, string>(sync === undefined ? [] : [[sync, 'framing.sync']]);
  for (const party of PARTIES) {
    if (party === 'bob' && hasFilePerParty(pipeline)) users.clear();
    for (const outcome of OUTCOMES) {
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
  const { binSize, binWidth, sync, framesPerSync } = framing;
  if (framesPerSync && sync === undefined)
    yield at('framing.framesPerSync', 'it needs framing.sync. Set that, or remove this');
  for (const name of sweep?.optimize ?? []) {
    if (sweep?.over[name])
      yield at('sweep.optimize', `${name} is also under sweep.over. Sweep it or optimise it, not both`);
  }
  if (binSize === undefined || binWidth === undefined) return;
  if (binWidth > binSize * (1 + 1e-12)) yield at('framing.binWidth', 'a bin cannot be wider than binSize. Narrow it');
  else if (laneCount({ dimension: 2, guardBins: 0, binSize, binWidth }) > LIMITS.lanes) {
    yield at('framing.binWidth', `binSize holds more than the limit of ${LIMITS.lanes} such bins. Widen them`);
  }
}

function* modelConflicts({ model, sweep, fit = [] }: Pipeline): Generator<Problem> {
  if (!model) return;
  const varied = [...fit, ...Object.keys(sweep?.over ?? {}), ...(sweep?.cases ?? []).flatMap(Object.keys)];
  if (model.kind === 'paper' && (model.visibility !== 1 || varied.includes('visibility'))) {
    yield at('model.visibility', "the paper's model has no visibility. Set kind: continuous");
  }
  const spills = [model, model.alice, model.bob].some(
    (party) => party?.early !== undefined || party?.late !== undefined,
  );
  if (
    model.kind === 'continuous' &&
    (spills || model.jitterModel === 'centre' || varied.some((name) => /(early|late)$/.test(name)))
  ) {
    yield at('model.kind', "early, late and jitterModel belong to the paper's model. Remove them, or set kind: paper");
  }
}

/** Keys that are each valid but do not go together. */
export function* conflicts(pipeline: Pipeline): Generator<Problem> {
  for (const check of [sourceConflicts, channelConflicts, framingConflicts, modelConflicts]) yield* check(pipeline);
}
