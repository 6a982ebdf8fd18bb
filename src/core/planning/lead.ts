import { KEY_BITS } from '../bounds/figure-names.js';
import type { SetupName } from '../setups/setup.js';
import { setupNamed } from '../setups/table.js';

export type LeadFigure = typeof KEY_BITS | 'vonNeumannKeyRate' | 'distillableEntanglementRate';

/** The figure that every command leads with: the finite key, or else the asymptotic rate. A Franson bench has neither. */
export function leadFigure(setup: SetupName | undefined, hasFiniteKey: boolean): LeadFigure {
  if (!setupNamed(setup).gives.key) return 'distillableEntanglementRate';
  return hasFiniteKey ? KEY_BITS : 'vonNeumannKeyRate';
}
