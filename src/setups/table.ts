import { judge } from '../checks/check.js';
import type { Clicks } from '../clicks/clicks.js';
import type { CoincidenceWindow } from '../clicks/framing.js';
import { usageError } from '../errors.js';
import { bestOf } from '../numeric/arrays.js';
import { QUBIT_RECEIVER } from './qubit-receiver.js';
import type { Analysis, AnalysisOptions, Role, Setup } from './setup.js';
import { TOA_TSUP } from './toa-tsup.js';

/** Every set-up. The first is the default. */
export const SETUPS: readonly Setup[] = [TOA_TSUP, QUBIT_RECEIVER];

/** Every role that a detector can have. */
export const ROLES: Role[] = [...new Set(SETUPS.flatMap(({ roles }) => roles))];

/** The set-up that has the most kinds of these roles. */
export function setupOfRoles(named: Role[]): Setup {
  return bestOf(SETUPS, ({ roles }) => roles.filter((role) => named.includes(role)).length);
}

/** The set-up that some counts came from. */
export function setupOfClicks({ window }: Partial<CoincidenceWindow>): Setup {
  return window === undefined ? TOA_TSUP : QUBIT_RECEIVER;
}

/** Everything that measured counts show: the bounded state, its figures, their spread and their confidence bounds. */
export function analyzeClicks(clicks: Clicks, options: AnalysisOptions = {}): Analysis {
  const { confidence = 0.99, seed = 1 } = options;
  if (!(confidence > 0 && confidence < 1)) {
    throw usageError('confidence', `${confidence} is not between 0 and 1`, 'Use a value such as 0.99');
  }
  const { name, assumptions, analyze } = setupOfClicks(clicks);
  const judgement = judge(assumptions, clicks, options);
  const { warnings, ...analysis } = analyze(clicks, judgement, { ...options, confidence, seed });
  return { setup: name, ...analysis, checks: judgement.checks, warnings: [...judgement.warnings, ...warnings] };
}
