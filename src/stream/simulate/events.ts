import type { Path } from '../../core/model/events.js';
import { lightOf, unpaired } from '../../core/model/light.js';
import { isPulsed, type Link } from '../../core/model/model.js';
import { sum } from '../../core/numeric/arrays.js';
import { PARTIES, type PartyName } from '../../core/parties.js';
import { detectorsOf } from '../../core/setups/detectors.js';

/** One click of an event. */
export interface Click extends Omit<Path, 'share'> {
  party: PartyName;
  channel: number;
}

/** Something that makes at least one click. */
export interface ClickEvent {
  rate: number;
  clicks: Click[];
  /** Whether it comes at any time, though the source is pulsed. */
  isSteady?: boolean;
}

/**
 * Every kind of event with its rate a second: a link's light, shared out among its channels, and `strayLight` by
 * channel. Photons that are lost are never drawn, so they cost nothing.
 */
export function clickEvents(link: Link, strayLight: Record<string, number> = {}): ClickEvent[] {
  const [{ arrivals, pairs }, pulsed] = [lightOf(link), isPulsed(link)];
  const onChannels = (party: PartyName, { outcome, lag }: Omit<Path, 'share'>, rate: number): ClickEvent[] => {
    const watching = detectorsOf(link.detectors, party, link.setup.outcomes[outcome]);
    const all = sum(watching.map(({ efficiency }) => efficiency));
    return watching.map(({ channel, efficiency }) => ({
      rate: (rate * efficiency) / all,
      clicks: [{ party, outcome, lag, channel }],
    }));
  };
  const lone = PARTIES.flatMap((party) =>
    arrivals[party].flatMap((arrival) => {
      // Without pulses, nothing tells a lone photon's paths to one detector apart.
      const isAlike = ({ outcome, lag }: Omit<Path, 'share'>): boolean =>
        outcome === arrival.outcome && (!pulsed || lag === arrival.lag);
      const all = sum(arrivals[party].filter(isAlike).map(({ photons }) => photons));
      const paired = sum(pairs.filter((pair) => isAlike(pair[party])).map(({ rate }) => rate));
      const photons = (arrival.photons * unpaired(all, paired)) / all || 0;
      if (!pulsed) return onChannels(party, arrival, photons + arrival.noise);
      const noise = onChannels(party, arrival, arrival.noise).map((event) => ({ ...event, isSteady: true }));
      return [...onChannels(party, arrival, photons), ...noise];
    }),
  );
  const both = pairs.flatMap(({ alice, bob, rate }) =>
    onChannels('alice', alice, rate).flatMap((first) =>
      onChannels('bob', bob, first.rate).map((second) => ({ ...second, clicks: [...first.clicks, ...second.clicks] })),
    ),
  );
  const stray = link.detectors.map(({ party, channel }) => ({
    rate: strayLight[channel] ?? 0,
    clicks: [{ outcome: 0, lag: 0, party, channel }],
    isSteady: true,
  }));
  return [...lone, ...both, ...stray].filter(({ rate }) => rate > 0);
}

/** The events' shares of the total rate, summed up to each. A uniform number picks the first that is not below it. */
export function cumulativeShares(events: ClickEvent[]): number[] {
  const total = sum(events.map(({ rate }) => rate));
  let running = 0;
  return events.map(({ rate }, i) => {
    running += rate;
    return i === events.length - 1 ? 1 : running / total;
  });
}
