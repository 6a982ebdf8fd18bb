import { RESULT_FORMAT, type Result, type SweepResult } from '../core/result/result.js';
import type { Report } from './document.js';
import { resultReport } from './result-report.js';
import { sweepReport } from './sweep-report.js';

export function reportOf(result: Result | SweepResult): Report {
  return result.format === RESULT_FORMAT ? resultReport(result) : sweepReport(result);
}
