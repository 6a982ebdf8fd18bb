import { failuresOf, withheldBy } from '../../core/checks/check.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Requirement, Result } from '../../core/result/result.js';

type Judged = Pick<Result, 'estimate' | 'standardError' | 'certified' | 'comparison' | 'checks' | 'keyLength'>;

/** The certified figures that need no coherence. */
const TOA_FIGURES = ['coincidenceRate', 'errorCorrection'];

/** A bare figure means the certified one. A prediction has no noise, so there its estimate stands for that. */
function lookUp(result: Judged, key: string): { value: number | null; isWithheld: boolean } {
  const [group, name] = key.includes('.') ? key.split('.') : ['certified', key];
  const values = group === 'certified' ? (result.certified ?? result.estimate) : result[group as keyof Judged];
  const isKeyWithheld = group === 'keyLength' && failuresOf(result.checks).length > 0;
  const withheld = group === 'certified' ? withheldBy(result.checks) : undefined;
  return {
    value: (values as Record<string, number | null> | null | undefined)?.[name] ?? null,
    isWithheld: isKeyWithheld || withheld === 'all' || (withheld === 'coherence' && !TOA_FIGURES.includes(name)),
  };
}

/** What is not known, or was withheld by a failed check, meets no limit. */
export function checkRequirements(pipeline: Pipeline, result: Judged): Requirement[] {
  return Object.entries(pipeline.require ?? {}).map(([key, { min, max } = {}]) => {
    const { value, isWithheld } = lookUp(result, key);
    const met = !isWithheld && value !== null && value >= (min ?? value) && value <= (max ?? value);
    return { key, min, max, value, met, ...(isWithheld && { withheld: true }) };
  });
}
