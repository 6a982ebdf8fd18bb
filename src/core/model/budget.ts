import { QUBIT_SLOTS } from '../clicks/slots.js';
import { isWindowed } from '../clicks/tally.js';
import { recordOf, sum } from '../numeric/arrays.js';
import { PARTIES, type PerParty, perParty } from '../parties.js';
import {
  type JitterProbabilities,
  jitterProbabilities,
  ownJitter,
  relativeJitter,
  spillProbability,
} from './jitter.js';
import { bunching } from './light.js';
import type { Loss } from './losses.js';
import { clickRates, isPulsed, type Link, NOISE_ORIGINS, pulsePeriod } from './model.js';
import { shareInWindow } from './windows.js';

/** Where a link's coincidences and errors come from. */
export interface NoiseBudget {
  /** Probability per frame of `pair` and of the nine accidental events, keyed <Alice's origin>-<Bob's origin>. */
  events: Record<string, number>;
  /** Each event's share of the coincidences. */
  shares: Record<string, number>;
  /** Each party's chance of landing one bin early or late; null but for the paper's source. */
  jitter: PerParty<JitterProbabilities> | null;
  /** The chance that jitter puts the two photons of a pair into different bins, or outside the window. */
  jitterErrors: number;
  /** Where the pairs go. A stored result may lack it. */
  losses?: Loss[];
}

/**
 * The probability per frame of each way to get exactly one click a side: `pair`, and nine keyed <Alice's>-<Bob's>.
 * These are the sums in the appendix of Bergmayr-Mann, Murta and Huber, each of which is a Poisson thinning. A frame
 * takes in so many seconds of the source's light, and of the `noise`.
 */
function coincidenceEvents(link: Link, source: number, noise: number): Record<string, number> {
  const rates = clickRates(link.model);
  const means = perParty((party) =>
    recordOf(NOISE_ORIGINS, (origin) => rates[party][origin] * (origin === 'source' ? source : noise)),
  );
  const quiet = Math.exp(-rates.pairs * source - sum(PARTIES.flatMap((party) => Object.values(means[party]))));
  const events: Record<string, number> = { pair: rates.pairs * bunching(link) * source * quiet };
  for (const alice of NOISE_ORIGINS)
    for (const bob of NOISE_ORIGINS) events[`${alice}-${bob}`] = means.alice[alice] * means.bob[bob] * quiet;
  return events;
}

/** The seconds that one frame, pulse or window is open, and the chance that jitter parts the two photons of a pair. */
function openingOf(link: Link): [seconds: number, parted: number] {
  const {
    setup,
    model,
    framing: { dimension, binSize, binWidth = binSize },
  } = link;
  if (isWindowed(setup)) return [binSize, 1 - shareInWindow(binSize, relativeJitter(model))];
  if (!setup.isPulsed) return [dimension * binWidth, 2 * spillProbability(binWidth, relativeJitter(model))];
  const [alice, bob] = PARTIES.map((party) => shareInWindow(binWidth, ownJitter(model, party)));
  return [QUBIT_SLOTS * binWidth, 1 - alice * bob];
}

/** The events leave out the optics, and pairs that straddle the edge of a frame. */
export function noiseBudget(link: Link): NoiseBudget {
  const { model, framing } = link;
  const [open, parted] = openingOf(link);
  const events = coincidenceEvents(link, isPulsed(link) ? Math.max(open, pulsePeriod(link)) : open, open);
  const total = sum(Object.values(events));
  const shares = recordOf(Object.keys(events), (name) => (total > 0 ? events[name] / total : 0));
  if (model.kind === 'continuous') return { events, shares, jitter: null, jitterErrors: parted };
  const jitter = perParty((party) => jitterProbabilities(model, party, framing.binSize));
  const { alice, bob } = jitter;
  const together =
    alice.early * bob.early + alice.late * bob.late + (1 - alice.early - alice.late) * (1 - bob.early - bob.late);
  return { events, shares, jitter, jitterErrors: 1 - together };
}
