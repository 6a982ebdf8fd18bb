import { type Link, partyModel, runLinks } from '../model/model.js';
import { withParameters } from '../model/parameters.js';
import { linkAt, PROFILE_STEPS, profiledKeys, spanOfProfile } from '../model/profile.js';
import { bestOf, groupBy, range, sum } from '../numeric/arrays.js';
import { totalPhase } from '../setups/interferometers.js';
import type { Observed } from './observations.js';

/** Seconds that stand for a run of unknown length. */
const LONG_RUN = 1e4;
/** Runs whose cos φ differ by less are at one phase. */
const ALIKE = 0.1;

/** The steady link with the mean channels over some seconds of a profile. */
function averaged(link: Link, seconds: number): Link {
  if (!link.profile) return link;
  const [start] = spanOfProfile(link.profile);
  const steps = range(PROFILE_STEPS).map((i) => linkAt(link, start + ((i + 0.5) * seconds) / PROFILE_STEPS).model);
  const means = profiledKeys(link.profile).map(([party, key]) => [
    `${party}.${key}`,
    sum(steps.map((model) => partyModel(model, party)[key])) / steps.length,
  ]);
  return withParameters({ ...link, profile: undefined }, Object.fromEntries(means));
}

/**
 * A link like the measured one, but quick enough to search for better settings. It is steady, and of runs with the same
 * detectors and delay it has the brightest and the darkest, for as long as the rarer of those phases was recorded.
 */
export function typicalLink(link: Link, observed: Observed[]): Link {
  const runs = runLinks(link).map((run, i) => ({
    run,
    cosine: Math.cos(totalPhase(run)),
    seconds: observed[i].counts.duration ?? LONG_RUN,
  }));
  const kinds = groupBy(runs, ({ run }) =>
    [run.framing.lag, ...run.detectors.map(({ party, outcome }) => party + outcome)].join(),
  );
  const kept = kinds.map((own) => [...new Set([1, -1].map((sign) => bestOf(own, ({ cosine }) => sign * cosine)))]);
  const secondsLike = (own: typeof runs, extreme: number): number =>
    sum(own.map(({ cosine, seconds }) => (Math.abs(extreme - cosine) < ALIKE ? seconds : 0)));
  const least = kinds.map((own, i) => Math.min(...kept[i].map(({ cosine }) => secondsLike(own, cosine))));
  const duration = sum(least) / kinds.length;
  const typical = { ...link, model: { ...link.model, duration }, runs: link.runs && kept.flat().map(({ run }) => run) };
  return averaged(typical, Math.max(...observed.map(({ to }) => to)));
}
