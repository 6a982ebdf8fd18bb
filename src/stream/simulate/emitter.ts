import type { Link } from '../../core/model/model.js';
import type { Random } from '../../core/numeric/random.js';
import type { PerParty } from '../../core/parties.js';
import type { TagBatch } from '../tags/batch.js';
import type { ClickEvent } from './events.js';

/** What every kind of source draws from. Times are in ticks. */
export interface Emission {
  link: Link;
  events: ClickEvent[];
  random: Random;
  binSize: number;
  /** Between events, while the source is on. */
  meanGap: number;
  jitter: PerParty<number>;
  /** What each party's fibre delays a photon whose wavelength is one σ above the mean. */
  dispersion: PerParty<number>;
}

/** A source that repeats every `step` ticks, and is on for `on` of them. Birth times count only the time that it is on. */
export interface Emitter {
  step: number;
  on: number;
  /** Fills `out` with the clicks of events from `birth` until `end`, or until it is full. */
  draw(birth: number, end: number, out: Omit<TagBatch, 'epoch'>): [tags: number, nextBirth: number];
}
