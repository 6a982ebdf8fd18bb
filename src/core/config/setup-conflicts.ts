import { QUBIT_SLOTS } from '../clicks/slots.js';
import { LIMITS } from '../limits.js';
import { PARTIES } from '../parties.js';
import { SETUPS } from '../setups/list.js';
import type { Setup } from '../setups/setup.js';
import { ROLES } from '../setups/table.js';
import { at, type Problem } from './problem.js';
import { isOneFullRun, rolesOf, runsOf, setupOf } from './runs.js';
import type { Pipeline } from './schema.js';

/** The framing keys that hold a value even when none is given. */
const FRAMING_DEFAULTS: Record<string, unknown> = { guardBins: 1, origin: 0 };

const CHOICES = `Give both parties ${SETUPS.map(({ name, roles, required }) => {
  const needs = name === 'pulsed-qubits' ? ', with framing.sync' : '';
  return `${required.includes('plus') && !required.includes('minus') ? 'plus and perhaps minus' : roles.join(', ')}${needs} (${name})`;
}).join(', or ')}`;

function* roleConflicts(pipeline: Pipeline, { name, roles, required }: Setup): Generator<Problem> {
  for (const party of PARTIES) {
    const named = rolesOf(pipeline, party);
    const own = pipeline.runs?.findIndex((run) => run.detectors?.[party]) ?? -1;
    const place = `${own < 0 ? '' : `runs.${own}.`}detectors.${party}`;
    const [stray, missing] = [
      named.find((role) => !roles.includes(role)),
      required.find((role) => !named.includes(role)),
    ];
    if (stray) return yield at(`${place}.${stray}`, `a ${name} has no such detector. ${CHOICES}`);
    if (missing) return yield at(`${place}.${missing}`, `it is missing. ${CHOICES}`);
    const bare = runsOf(pipeline).findIndex(({ detectors }) => !ROLES.some((role) => detectors[party][role]?.length));
    if (bare >= 0) return yield at(`runs.${bare}.detectors.${party}`, `it names no detector. ${CHOICES}`);
  }
}

function* receiverConflicts(pipeline: Pipeline): Generator<Problem> {
  const { framing, analysis, source } = pipeline;
  if (framing.window === undefined) yield at('framing.window', 'it is missing. Add it, like framing: { window: 4 ns }');
  for (const key of ['toaProbability', 'model', 'runs'] as const)
    if (pipeline[key]) yield at(key, 'it describes time bins, not a qubit receiver. Remove it');
  if (source?.slices) yield at('source.slices', 'a qubit receiver has no phase to scan. Remove it');
  if (analysis.normalization === 'basis')
    yield at('analysis.normalization', 'a qubit receiver is always normalised by visibility. Remove it');
}

/** For the two set-ups without toa detectors. */
function* outputConflicts({ toaProbability, model, framing, sweep }: Pipeline, { name }: Setup): Generator<Problem> {
  if (toaProbability)
    yield at('toaProbability', `the detectors make a ${name}, which has no time-basis (toa) detectors. Remove it`);
  if (model?.kind === 'paper')
    yield at('model.kind', `the paper's model has time-basis (toa) detectors, and a ${name} has none. Remove it`);
  if (name !== 'pulsed-qubits') return;
  const remedy = 'Set it to 2, or remove framing.sync if the pump is continuous';
  if ((framing.dimension ?? 2) !== 2) yield at('framing.dimension', `pulsed qubits have two bins. ${remedy}`);
  if (sweep?.over.dimension?.some((d) => d !== 2))
    yield at('sweep.over.dimension', `pulsed qubits have two bins. ${remedy}`);
  if (model?.pulseRate && framing.binSize && model.pulseRate * framing.binSize * QUBIT_SLOTS > 1 + 1e-9)
    yield at('model.pulseRate', "one pulse's three slots would reach the next. Lower it, or shorten framing.binSize");
}

function* lagConflicts({ runs = [], framing, sweep }: Pipeline, { name }: Setup): Generator<Problem> {
  const dimension =
    name === 'pulsed-qubits' ? 2 : (framing.dimension ?? Math.max(...(sweep?.over.dimension ?? [LIMITS.dimension])));
  for (const [i, { lag = 1 }] of runs.entries()) {
    if (lag >= dimension)
      yield at(
        `runs.${i}.lag`,
        `a delay of ${lag} bins joins no two bins of a frame of ${dimension}. Raise framing.dimension, or remove the run`,
      );
  }
  if (name === 'franson' && runs.length > 0 && runs.every(({ lag = 1, clicks }) => lag > 1 && !clicks))
    yield at('runs.0.lag', 'no run has lag 1. Set framing.binSize to the shortest delay, and count the lags in that');
}

/** Keys that do not fit the set-up that the detectors make. */
export function* setupConflicts(pipeline: Pipeline): Generator<Problem> {
  const setup = setupOf(pipeline);
  const { name, framingKeys } = setup;
  const [misfit] = roleConflicts(pipeline, setup);
  if (misfit) return yield misfit;
  for (const [key, value] of Object.entries(pipeline.framing)) {
    if (framingKeys.includes(key) || value === FRAMING_DEFAULTS[key]) continue;
    const remedy = key === 'window' ? 'Name zero, one, plus and minus under detectors, or remove it' : 'Remove it';
    yield at(`framing.${key}`, `the detectors make a ${name}, which takes only ${framingKeys.join(', ')}. ${remedy}`);
  }
  if (name === 'qubit-receiver') return yield* receiverConflicts(pipeline);
  if (name !== 'toa-tsup') yield* outputConflicts(pipeline, setup);
  if (name !== 'pulsed-qubits' && pipeline.model?.pulseRate)
    yield at('model.pulseRate', 'it is for pulsed qubits: plus and minus detectors with framing.sync. Remove it');
  yield* lagConflicts(pipeline, setup);
  if (isOneFullRun(pipeline)) return;
  if (pipeline.model?.profile) yield at('model.profile', 'it needs one run with time-basis (toa) detectors. Remove it');
  if (pipeline.fit?.length)
    yield at('fit', 'a model is fitted only to one run with time-basis (toa) detectors. Remove it');
  if (pipeline.analysis.normalization === 'basis')
    yield at(
      'analysis.normalization',
      'basis needs one run with time-basis (toa) detectors, where both bases see one flux. Remove it',
    );
}
