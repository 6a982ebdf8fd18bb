import { DEFAULT_KEY } from '../bounds/key-length.js';
import { type Judgement, judge } from '../checks/check.js';
import type { Clicks } from '../clicks/clicks.js';
import { partsOf } from '../clicks/parts.js';
import { usageError } from '../errors.js';
import { bestOf, matrixSum, sum } from '../numeric/arrays.js';
import { describeRuns } from './describe-runs.js';
import { FRANSON } from './franson.js';
import { finiteKey } from './key.js';
import { PULSED_QUBITS } from './pulsed-qubits.js';
import { QUBIT_RECEIVER } from './qubit-receiver.js';
import { SEPARATE_RUNS } from './separate-runs.js';
import type { Analysis, AnalysisOptions, Reading, Role, Settings, Setup } from './setup.js';
import { TOA_TSUP } from './toa-tsup.js';

/** Every set-up. The first is the default. */
export const SETUPS: readonly Setup[] = [TOA_TSUP, FRANSON, PULSED_QUBITS, QUBIT_RECEIVER];

/** Every role that a detector can have. */
export const ROLES: Role[] = [...new Set(SETUPS.flatMap(({ roles }) => roles))];

/** The set-up that these roles come closest to. Outputs alone are a Franson bench, or pulsed qubits if frames follow a sync. */
export function setupOfRoles(named: Role[], hasSync = false): Setup {
  if (named.length > 0 && named.every((role) => FRANSON.roles.includes(role))) return hasSync ? PULSED_QUBITS : FRANSON;
  return bestOf([TOA_TSUP, QUBIT_RECEIVER], ({ roles }) => roles.filter((role) => named.includes(role)).length);
}

/** The set-up that some counts came from. */
export function setupOfClicks({ setup, window, parts, lag = 1 }: Clicks): Setup {
  if (window !== undefined) return QUBIT_RECEIVER;
  return SETUPS.find(({ name }) => name === setup) ?? (parts || lag > 1 ? SEPARATE_RUNS : TOA_TSUP);
}

/** Whether there is anything to bound: toa coincidences, or for a Franson bench any pair of tags. */
export function hasCoincidences(clicks: Clicks): boolean {
  if (clicks.setup !== 'franson') return matrixSum(clicks.cc) > 0;
  return partsOf(clicks).some(({ overlaps = {} }) => Object.values(overlaps).some((list) => sum(list) > 0));
}

/** What the checks and the set-up make of some counts. */
export function readCounts(clicks: Clicks, settings: Settings): Reading & { judgement: Judgement } {
  const { assumptions, read } = setupOfClicks(clicks);
  const judgement = judge(assumptions, clicks, settings);
  return { ...read(clicks, judgement, settings), judgement };
}

/** Everything that measured counts show: the bounded state, its figures, their spread and their confidence bounds. */
export function analyzeClicks(clicks: Clicks, options: AnalysisOptions = {}): Analysis {
  const { confidence = 0.99, seed = 1 } = options;
  if (!(confidence > 0 && confidence < 1)) {
    throw usageError('confidence', `${confidence} is not between 0 and 1`, 'Use a value such as 0.99');
  }
  for (const name of ['secrecy', 'correctness'] as const) {
    const value = options.key?.[name] ?? DEFAULT_KEY[name];
    if (!(value > 0 && value < 1))
      throw usageError(`key.${name}`, `${value} is not between 0 and 1`, 'Use a value such as 1e-10');
  }
  const { state, links, estimate, certify, spread, keyEvidence, judgement, warnings } = readCounts(clicks, {
    ...options,
    confidence,
  });
  const certified = certify();
  const { keyLength, timeToKey } = finiteKey(keyEvidence(), judgement, certified, options.key);
  const { warnings: runWarnings, ...ofRuns } = describeRuns(clicks, options, seed);
  return {
    setup: setupOfClicks(clicks).name,
    state,
    links,
    estimate,
    standardError: spread(seed),
    certified,
    keyLength,
    timeToKey: timeToKey(),
    checks: judgement.checks,
    ...ofRuns,
    warnings: [...judgement.warnings, ...warnings, ...runWarnings],
  };
}
