import { recordOf, sum } from '../numeric/arrays.js';
import { PARTIES, type PerParty } from '../parties.js';
import { relativeJitter } from './continuous.js';
import { type JitterProbabilities, jitterProbabilities, spillProbability } from './jitter.js';
import type { Link } from './model.js';
import { coincidenceEvents } from './paper.js';

/** Where a link's coincidences and errors come from. */
export interface NoiseBudget {
  /** Probability per frame of `pair` and of the nine accidental events, keyed <Alice's origin>-<Bob's origin>. */
  events: Record<string, number>;
  /** Each event's share of the coincidences. */
  shares: Record<string, number>;
  /** Each party's chance of landing one bin early or late; null for a free-running source. */
  jitter: PerParty<JitterProbabilities> | null;
  /** The chance that jitter puts the two photons of a pair into different bins. */
  jitterErrors: number;
}

/** For a free-running source the events leave out pairs that straddle the edge of a frame. */
export function noiseBudget(link: Link): NoiseBudget {
  const { model, framing } = link;
  const width = framing.binWidth ?? framing.binSize;
  const events = coincidenceEvents({ ...link, framing: { ...framing, binSize: width } });
  const total = sum(Object.values(events));
  const shares = recordOf(Object.keys(events), (name) => (total > 0 ? events[name] / total : 0));
  if (model.kind === 'continuous') {
    return { events, shares, jitter: null, jitterErrors: 2 * spillProbability(width, relativeJitter(model)) };
  }
  const jitter = recordOf(PARTIES, (party) => jitterProbabilities(model, party, width));
  const { alice, bob } = jitter;
  const together =
    alice.early * bob.early + alice.late * bob.late + (1 - alice.early - alice.late) * (1 - bob.early - bob.late);
  return { events, shares, jitter, jitterErrors: 1 - together };
}
