import type { Clicks, Failure } from '../clicks/clicks.js';
import type { Warning } from '../errors.js';
import { recordOf } from '../numeric/arrays.js';
import type { Apparatus } from '../state/apparatus.js';

/** What the data says about one assumption behind the bounds. It is `assumed` if this data cannot test it. */
export interface Check {
  code: string;
  status: 'passed' | 'failed' | 'assumed';
  /** For a failure, the cause and then the remedy. */
  message: string;
  /** The bounds that a failure has made trivial. Without this, they allow for it. */
  withholds?: Failure['withholds'];
}

/** How much weaker a bound must be, to hold in spite of what a check has seen. */
export interface Allowance {
  /** The factor by which uneven outputs may have hidden a loss of visibility. */
  unevenness: number;
  /** The same for the loss that the side peaks show. */
  sidePeakExcess: number;
  /** The coherence that noise in the key basis alone takes away. */
  dilution: number;
  /** The share of the key-basis coincidences that may be no photon pairs. */
  spurious: number;
  /** The shares of the key rounds and of the test rounds that are given to Eve. Their errors stay counted. */
  exposedKey: number;
  exposedTest: number;
}

export type Exposure = Pick<Allowance, 'exposedKey' | 'exposedTest'>;

/** Exposed shares are held below this, so that what is left of the counts can still be divided by. */
export const NEARLY_ALL = 1 - 1e-9;

const NO_ALLOWANCE: Allowance = {
  unevenness: 1,
  sidePeakExcess: 1,
  dilution: 0,
  spurious: 0,
  exposedKey: 0,
  exposedTest: 0,
};

/** The outcome of one test. */
export interface Finding extends Omit<Check, 'code'> {
  allowance?: Partial<Allowance>;
  /** The code of the warning that repeats the message. A failure is always repeated, by default under its own code. */
  warning?: string;
}

export interface Assumption {
  code: string;
  /** Whether a failure that withholds the bounds ends the list: the later checks would blame the wrong thing. */
  masksLater?: boolean;
  /** Null where it does not apply. */
  test(clicks: Clicks, apparatus: Apparatus): Finding | null;
}

/** What all the checks make of some counts. */
export interface Judgement {
  checks: Check[];
  warnings: Warning[];
  allowance: Allowance;
  /** Whether checks were left out after a failure that masks them. */
  isMasked: boolean;
}

/** Standard deviations. Chance alone goes this far to one side once in 30,000 runs. */
export const SURE = 4;

/** Whether a χ² is as sure, by Wilson and Hilferty's cube root. */
export function isBeyondChance(chiSquared: number, freedom: number): boolean {
  const variance = 2 / (9 * freedom);
  return Math.cbrt(chiSquared / freedom) > 1 - variance + SURE * Math.sqrt(variance);
}

export const passed = (message: string): Finding => ({ status: 'passed', message });
export const assumed = (message: string): Finding => ({ status: 'assumed', message });
export const failed = (withholds: Check['withholds'], message: string): Finding => ({
  status: 'failed',
  message,
  ...(withholds && { withholds }),
});

export function failuresOf(checks: Check[] = []): Check[] {
  return checks.filter(({ status }) => status === 'failed');
}

/** The most that any of the checks withholds. */
export function withheldBy(checks: Check[] = []): Check['withholds'] {
  return (['all', 'coherence'] as const).find((kind) => checks.some(({ withholds }) => withholds === kind));
}

/** An allowance that covers each of several. */
export function mostOf(allowances: (Partial<Allowance> | undefined)[]): Allowance {
  const kinds = Object.keys(NO_ALLOWANCE) as (keyof Allowance)[];
  return recordOf(kinds, (kind) => Math.max(...allowances.map((one) => one?.[kind] ?? NO_ALLOWANCE[kind])));
}

/** Tests some assumptions, which are listed with causes before their effects. A sum also fails what its parts failed. */
export function judge(assumptions: readonly Assumption[], clicks: Clicks, apparatus: Apparatus): Judgement {
  const judgement: Judgement = { checks: [], warnings: [], allowance: { ...NO_ALLOWANCE }, isMasked: false };
  const record = (code: string, { allowance, warning, ...check }: Finding): void => {
    judgement.checks.push({ code, ...check });
    if (warning || check.status === 'failed')
      judgement.warnings.push({ code: warning ?? code, message: check.message });
    Object.assign(judgement.allowance, mostOf([judgement.allowance, allowance]));
  };
  const inherited = new Map(clicks.failures?.map(({ code, message, withholds }) => [code, failed(withholds, message)]));
  for (const { code, test, masksLater = false } of assumptions) {
    const own = test(clicks, apparatus);
    const finding = own?.withholds ? own : (inherited.get(code) ?? own);
    inherited.delete(code);
    if (finding) record(code, finding);
    judgement.isMasked = masksLater && finding?.withholds !== undefined;
    if (judgement.isMasked) break;
  }
  for (const [code, finding] of inherited) record(code, finding);
  return judgement;
}
