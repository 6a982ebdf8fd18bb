import { formatNumber } from '../units.js';
import type { Result } from './result.js';

/** A sentence for each limit that a result misses. */
export function unmetRequirements({ requirements }: Pick<Result, 'requirements'>): string[] {
  return requirements
    .filter(({ met }) => !met)
    .map(({ key, min, max, value, withheld }) => {
      if (withheld) return `Requirement not met: ${key} is not certified, because a check failed.`;
      if (value === null) return `Requirement not met: ${key} is not known for this run.`;
      const limit = min !== undefined && value < min ? `below the min of ${min}` : `above the max of ${max}`;
      return `Requirement not met: ${key} is ${formatNumber(value, 6)}, ${limit}.`;
    });
}
