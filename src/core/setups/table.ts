import { DEFAULT_KEY } from '../bounds/key-length.js';
import { judge } from '../checks/check.js';
import type { Clicks } from '../clicks/clicks.js';
import { partsOf } from '../clicks/parts.js';
import type { TallyKind } from '../clicks/tally.js';
import { usageError } from '../errors.js';
import { bestOf, matrixSum } from '../numeric/arrays.js';
import type { Payment } from '../timeline/selection.js';
import { binWidthAdvice } from './bin-width.js';
import { type Claims, claimsOf } from './claims.js';
import { describeRuns } from './describe-runs.js';
import { SETUPS } from './list.js';
import { QUBIT_RECEIVER } from './qubit-receiver.js';
import type { Analysis, AnalysisOptions, Method, Role, Settings, Setup, SetupName } from './setup.js';

/** Every role that a detector can have. */
export const ROLES: Role[] = [...new Set(SETUPS.flatMap(({ roles }) => roles))];

/** The set-up that these roles come closest to. Of those that have as many of them, it is the smallest that fits the sync. */
export function setupOfRoles(named: Role[], hasSync = false): Setup {
  const fit = ({ roles, isPulsed = false }: Setup): number =>
    100 * roles.filter((role) => named.includes(role)).length - 2 * roles.length + Number(isPulsed === hasSync);
  return named.length > 0 ? bestOf(SETUPS, fit) : SETUPS[0];
}

/** A stored file that names none is of the first set-up. */
export function setupNamed(name?: SetupName): Setup {
  return SETUPS.find((setup) => setup.name === name) ?? SETUPS[0];
}

/** The set-up that some counts came from. */
export function setupOfClicks({ setup, window }: Pick<Clicks, 'setup' | 'window'>): Setup {
  return setup || window === undefined ? setupNamed(setup) : QUBIT_RECEIVER;
}

export function methodOf(clicks: Clicks): Method {
  const setup = setupOfClicks(clicks);
  return ((clicks.parts || (clicks.lag ?? 1) > 1) && setup.inTurn) || setup;
}

/** Whether the set-up of some counts keeps this tally. */
export const hasTally = (clicks: Clicks, kind: TallyKind): boolean => setupOfClicks(clicks).tallies.includes(kind);

/** Those that a set-up's figures are for: in the key basis, or for a Franson bench all pairs of tags. */
export function coincidencesIn(clicks: Clicks): number {
  if (!hasTally(clicks, 'overlaps')) return matrixSum(clicks.cc);
  return matrixSum(partsOf(clicks).flatMap(({ overlaps = {} }) => Object.values(overlaps)));
}

/** Whether there is anything to bound. */
export const hasCoincidences = (clicks: Clicks): boolean => coincidencesIn(clicks) > 0;

/** What the checks and the set-up make of some counts. */
export function readCounts(clicks: Clicks, settings: Settings, payment?: Payment): Claims {
  const method = methodOf(clicks);
  return claimsOf(method, clicks, judge(method.assumptions, clicks, settings), settings, payment);
}

/**
 * Everything that measured counts show: the bounded state, its figures, their spread and their confidence bounds. Counts
 * that were chosen from a run come with the `payment` for that.
 */
export function analyzeClicks(clicks: Clicks, options: AnalysisOptions = {}, payment?: Payment): Analysis {
  const { confidence = 0.99, seed = 1 } = options;
  if (!(confidence > 0 && confidence < 1)) {
    throw usageError('confidence', `${confidence} is not between 0 and 1`, 'Use a value such as 0.99');
  }
  for (const name of ['secrecy', 'correctness'] as const) {
    const value = options.key?.[name] ?? DEFAULT_KEY[name];
    if (!(value > 0 && value < 1))
      throw usageError(`key.${name}`, `${value} is not between 0 and 1`, 'Use a value such as 1e-10');
  }
  const claims = readCounts(clicks, { ...options, confidence }, payment);
  const { state, links, estimate, certify, spread, finite, costs, judgement, warnings } = claims;
  // The state comes first, since it explains counts that have none.
  state();
  const certified = certify();
  const { keyLength, timeToKey, warnings: keyWarnings } = finite();
  const keyCosts = costs(keyLength.bits);
  const { warnings: runWarnings, ...ofRuns } = describeRuns(clicks, options, seed);
  return {
    setup: setupOfClicks(clicks).name,
    state: state(),
    links: links(),
    estimate: estimate(),
    standardError: spread(seed),
    certified,
    keyLength,
    ...(keyCosts && { keyCosts }),
    timeToKey: timeToKey(),
    checks: judgement.checks,
    ...ofRuns,
    warnings: [
      ...judgement.warnings,
      ...warnings(),
      ...keyWarnings,
      ...binWidthAdvice(clicks, judgement, estimate()),
      ...runWarnings,
    ],
  };
}
