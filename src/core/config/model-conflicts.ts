import type { Warning } from '../errors.js';
import type { ProfilePoint } from '../model/model.js';
import {
  type BaseParameter,
  isFramingParameter,
  isParameter,
  MODEL_PARAMETERS,
  type Parameter,
  PROFILE,
  splitParameter,
  statedIn,
} from '../model/parameters.js';
import { hasProfile, profiledKeys } from '../model/profile.js';
import { PARTIES, type PartyName } from '../parties.js';
import { SETUPS } from '../setups/list.js';
import type { Setup } from '../setups/setup.js';
import { listText } from '../units.js';
import { at, type Problem } from './problem.js';
import { setupOf } from './runs.js';
import type { Pipeline } from './schema.js';

/** The parameters that only some set-ups have. */
const SPECIAL = new Set(SETUPS.flatMap(({ parameters }) => parameters));

/** The parameters that a pipeline fits or sweeps. */
export function variedIn({ sweep, fit = [] }: Pipeline): Parameter[] {
  const swept = [sweep?.over ?? {}, ...(sweep?.cases ?? [])].flatMap(Object.keys) as Parameter[];
  return [...fit.filter(isParameter), ...swept];
}

function statedParameters({ model }: Pipeline): Parameter[] {
  return MODEL_PARAMETERS.filter((name) => {
    const { party, base } = splitParameter(name);
    return statedIn(party ? model?.[party] : model, base) !== undefined;
  });
}

/** Why a pipeline's set-up has no use for a parameter, if it has none. */
export function misfitOf(pipeline: Pipeline, name: Parameter): string | undefined {
  const [setup, { base }] = [setupOf(pipeline), splitParameter(name)];
  const isFraming = isFramingParameter(base);
  const has = ({ framingKeys, parameters }: Setup): boolean => (isFraming ? framingKeys : parameters).includes(base);
  if ((isFraming || SPECIAL.has(base)) && !has(setup)) {
    const others = listText(SETUPS.filter(has).map((one) => one.name));
    return `the detectors make a ${setup.name}, which has no ${base}. It is for ${others}`;
  }
  const hasPulses = setup.isPulsed || pipeline.model?.pulseRate || variedIn(pipeline).includes('pulseRate');
  return base === 'modes' && !hasPulses ? 'modes are those of pulses, and there is no model.pulseRate' : undefined;
}

function* pointConflicts(points: ProfilePoint[]): Generator<Problem> {
  const keysOf = (point: ProfilePoint): string =>
    profiledKeys([point])
      .map((key) => key.join('.'))
      .join(', ');
  const keys = keysOf(points[0]);
  if (!keys) return yield at('model.profilePoints.0', 'it has only a time. Add a loss, like loss: 30 dB');
  const odd = points.findIndex((point) => keysOf(point) !== keys);
  if (odd >= 0) yield at(`model.profilePoints.${odd}`, `the first point sets ${keys}. Give every point the same keys`);
  const early = points.findIndex(({ time }, i) => i > 0 && time <= points[i - 1].time);
  if (early >= 0)
    yield at(`model.profilePoints.${early}.time`, 'it is not after the time before. List the points in order');
}

/** Keys of the model, of the simulator's optics and of the fit that the set-up or the kind of source has no use for. */
export function* modelConflicts(pipeline: Pipeline): Generator<Problem> {
  const { model, fit = [], source } = pipeline;
  if (!model) return;
  const [setup, varied] = [setupOf(pipeline), variedIn(pipeline)];
  const optics = {
    splitter: 'splitter',
    armLoss: 'armLoss',
    phase: 'phase',
    phaseSweep: 'phase',
    interferometerDelay: 'binSize',
  } as const;
  const places: (readonly [string, Parameter])[] = [
    ...statedParameters(pipeline).map((name) => [`model.${name}`, name] as const),
    ...fit.flatMap((name, i) => (isParameter(name) ? [[`fit.${i}`, name] as const] : [])),
    ...Object.entries(optics).flatMap(([key, name]) =>
      key in (source?.simulate ?? {}) ? [[`source.simulate.${key}`, name] as const] : [],
    ),
  ];
  for (const [place, name] of places) {
    const misfit = misfitOf(pipeline, name);
    if (misfit) yield at(place, `${misfit}. Remove it`);
  }
  const followed = varied.find((name) => name === 'bob.loss' || name === 'bob.backgroundRate');
  if (fit.includes(PROFILE) && followed && !hasProfile(model))
    yield at('fit', `profile follows ${followed} already, block by block. Keep one of them`);
  if (!setup.kinds.includes(model.kind))
    return yield at(
      'model.kind',
      `the paper's model has time-basis (toa) detectors, and a ${setup.name} has none. Remove it`,
    );
  if (model.profilePoints) yield* pointConflicts(model.profilePoints);
  if (model.profile && model.profilePoints)
    yield at('model.profilePoints', 'model.profile names a table too. Keep one of them');
  if (hasProfile(model) && model.duration)
    yield at('model.duration', 'the profile has a duration of its own. Keep one of them');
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

/** Keys of a fibre that do nothing without another. */
export function* idleKeys(pipeline: Pipeline): Generator<Warning> {
  if (!pipeline.model) return;
  const given = [...statedParameters(pipeline), ...variedIn(pipeline)].map((name) => ({
    name,
    ...splitParameter(name),
  }));
  const isGiven = (wanted: BaseParameter, parties: readonly PartyName[]): boolean =>
    given.some(({ base, party }) => base === wanted && (!party || parties.includes(party)));
  const needs: Partial<Record<BaseParameter, BaseParameter[]>> = {
    bandwidth: ['fibre.length'],
    'fibre.attenuation': ['fibre.length'],
    'fibre.dispersion': ['fibre.length', 'bandwidth'],
  };
  for (const { name, party, base } of given) {
    const lacking = needs[base]?.find((other) => !isGiven(other, party ? [party] : PARTIES));
    if (lacking)
      yield {
        code: 'unused-key',
        message: `model.${name} has no effect without a ${lacking}. Add that, or remove this.`,
      };
  }
}
