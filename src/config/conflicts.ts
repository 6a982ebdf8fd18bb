import { laneCount } from '../clicks/framing.js';
import { LIMITS } from '../limits.js';
import { PARTIES, type PartyName } from '../parties.js';
import type { Role } from '../setups/setup.js';
import { ROLES, SETUPS, setupOfRoles } from '../setups/table.js';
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

/** The framing keys that hold a value even when none is given. */
const FRAMING_DEFAULTS: Record<string, unknown> = { guardBins: 1, origin: 0 };

function* setupConflicts(pipeline: Pipeline): Generator<Problem> {
  const { detectors, framing, analysis } = pipeline;
  const rolesOf = (party: PartyName): Role[] => ROLES.filter((role) => detectors[party][role]?.length);
  const { name, roles, required, framingKeys } = setupOfRoles(PARTIES.flatMap(rolesOf));
  const choices = `Give both parties ${SETUPS.map((setup) => `${setup.roles.join(', ')} (${setup.name})`).join(', or ')}`;
  for (const party of PARTIES) {
    const stray = rolesOf(party).find((role) => !roles.includes(role));
    const missing = required.find((role) => !rolesOf(party).includes(role));
    if (stray) return yield at(`detectors.${party}.${stray}`, `a ${name} has no such detector. ${choices}`);
    if (missing) return yield at(`detectors.${party}.${missing}`, `it is missing. ${choices}`);
  }
  for (const [key, value] of Object.entries(framing)) {
    if (framingKeys.includes(key) || value === FRAMING_DEFAULTS[key]) continue;
    const remedy = key === 'window' ? 'Name zero, one, plus and minus under detectors, or remove it' : 'Remove it';
    yield at(`framing.${key}`, `the detectors make a ${name}, which takes only ${framingKeys.join(', ')}. ${remedy}`);
  }
  if (name !== 'qubit-receiver') return;
  if (framing.window === undefined) yield at('framing.window', 'it is missing. Add it, like framing: { window: 4 ns }');
  for (const key of ['toaProbability', 'model'] as const)
    if (pipeline[key]) yield at(key, 'it describes time bins, not a qubit receiver. Remove it');
  if (analysis.normalization === 'basis')
    yield at('analysis.normalization', 'a qubit receiver is always normalised by visibility. Remove it');
}

function* channelConflicts(pipeline: Pipeline): Generator<Problem> {
  const { sync } = pipeline.framing;
  const users = new Map<number, string>(sync === undefined ? [] : [[sync, 'framing.sync']]);
  for (const party of PARTIES) {
    if (party === 'bob' && hasFilePerParty(pipeline)) users.clear();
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
  else if (laneCount({ dimension: 2, guardBins: 0, binSize, binWidth }) > LIMITS.lanes) {
    yield at('framing.binWidth', `binSize holds more than the limit of ${LIMITS.lanes} such bins. Widen them`);
  }
}

function* faultConflicts({ source, detectors, model }: Pipeline): Generator<Problem> {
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
    if (stray !== undefined)
      yield at(`source.simulate.${key}`, `channel ${stray} is no detector. Use ${known.join(', ')}`);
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
  for (const check of [
    sourceConflicts,
    setupConflicts,
    channelConflicts,
    framingConflicts,
    faultConflicts,
    modelConflicts,
  ])
    yield* check(pipeline);
}
