import type { Pipeline } from '../config/schema.js';
import type { Requirement, Result } from '../result/result.js';

type Judged = Pick<Result, 'estimate' | 'standardError' | 'certified' | 'comparison'>;

/** A bare figure means the certified one. A prediction has no noise, so there its estimate stands for that. */
function valueAt(result: Judged, key: string): number | null {
  const [group, name] = key.includes('.') ? key.split('.') : ['certified', key];
  const values = group === 'certified' ? (result.certified ?? result.estimate) : result[group as keyof Judged];
  return (values as Record<string, number | null> | null | undefined)?.[name] ?? null;
}

/** What is not known meets no limit. */
export function checkRequirements(pipeline: Pipeline, result: Judged): Requirement[] {
  return Object.entries(pipeline.require ?? {}).map(([key, { min, max } = {}]) => {
    const value = valueAt(result, key);
    return { key, min, max, value, met: value !== null && value >= (min ?? value) && value <= (max ?? value) };
  });
}
