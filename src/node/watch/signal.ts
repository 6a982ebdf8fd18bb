import { sum } from '../../core/numeric/arrays.js';
import type { PartyName } from '../../core/parties.js';
import type { Singles } from '../../core/setups/singles.js';

/** The tags a second of all a party's detectors together; undefined if none is known. */
export function partySingles({ singles, roles }: Singles, party: PartyName): number | undefined {
  const own = Object.keys(singles).filter((key) => roles[key][0].startsWith(party));
  return own.length > 0 ? sum(own.map((key) => singles[key])) : undefined;
}
