import type { Repeat } from '../../../core/correlate/repeat.js';
import type { PerParty } from '../../../core/parties.js';
import { type Tagger, TagWindow } from '../window.js';
import type { Clock } from './clock.js';
import { ambiguous, notFound } from './failures.js';
import type { Lock } from './lock.js';
import { searchClock } from './search.js';
import { sharpestViews } from './sharpest.js';
import { trackClock } from './track.js';
import type { View } from './view.js';

/** What is known of Bob's clock. */
export interface ClockHints {
  /** About how far it is ahead at Alice's first tag. */
  offset: number;
  /** How well that is known. Default one second. */
  within?: number;
  /** How much faster it runs, to 1 ppm. */
  drift?: number;
}

/** Times are in picoseconds. */
export interface ClockRequest {
  /** For messages. */
  name: string;
  taggers: PerParty<Tagger>;
  views: PerParty<View>;
  /** Each party's first tag. */
  starts: PerParty<bigint>;
  hints: ClockHints;
  /** Hears how much of the search is done, from 0 to 1. It ends early once the clock is found. */
  onProgress?: (share: number) => void;
}

/** A clock; or a repeat that the views lacked, with which to ask again; or why there is none. */
export type ClockOutcome =
  { clock: Clock } | { repeat: Repeat; drift: number } | { failure: Error; isAmbiguous: boolean };

const BLIND_WITHIN = 1e12;

async function withWindows<T>(
  taggers: PerParty<Tagger>,
  references: PerParty<bigint>,
  work: (windows: PerParty<TagWindow>) => Promise<T>,
): Promise<T> {
  const alice = await TagWindow.open(taggers.alice, references.alice);
  const bob = await TagWindow.open(taggers.bob, references.bob);
  try {
    return await work({ alice, bob });
  } finally {
    await Promise.all([alice.close(), bob.close()]);
  }
}

/** Tracks the clock from a known lock, whose times count from `reference`. */
export function followClock(
  taggers: PerParty<Tagger>,
  reference: bigint,
  views: PerParty<View>,
  lock: Lock,
): Promise<Clock> {
  const references = { alice: reference, bob: reference };
  return withWindows(taggers, references, async (windows) => ({
    references,
    ...(await trackClock(windows, views, lock)),
  }));
}

/** Searches for the clock, and tracks it over the whole run. */
export async function findClock({
  name,
  taggers,
  views,
  starts,
  hints,
  onProgress,
}: ClockRequest): Promise<ClockOutcome> {
  const { within = BLIND_WITHIN, drift } = hints;
  const apart = starts.bob - starts.alice;
  // Clocks that were never set to each other may still have been started together.
  const mayBeTogether = hints.within === undefined && Math.abs(Number(apart) - hints.offset) > within;
  const searches: Parameters<typeof notFound>[1] = [];
  for (const expected of [BigInt(Math.round(hints.offset)), ...(mayBeTogether ? [apart] : [])]) {
    const references = { alice: starts.alice, bob: starts.alice + expected };
    const outcome = await withWindows(taggers, references, async (windows): Promise<ClockOutcome | null> => {
      const found = await searchClock(windows, {
        views,
        within,
        drift,
        bobStart: Number(apart - expected),
        onProgress,
      });
      switch (found.kind) {
        case 'none':
          searches.push({ ...found, offset: Number(expected), within });
          return null;
        case 'periodic':
          return { repeat: found.repeat, drift: found.lock.slope };
        case 'ambiguous':
          return { failure: ambiguous(name, Number(expected), found.lock, found.period), isAmbiguous: true };
        case 'found': {
          const sharpest = sharpestViews(windows, found.views, found.lock);
          return { clock: { references, ...(await trackClock(windows, sharpest.views, sharpest.lock)) } };
        }
      }
    });
    if (outcome) return outcome;
  }
  return { failure: notFound(name, searches), isAmbiguous: false };
}
