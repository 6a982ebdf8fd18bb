import { OUTCOMES } from '../clicks/clicks.js';
import { clickRates, type Link, routingShare, unpairedRate } from '../model/model.js';
import { sum } from '../numeric/arrays.js';
import type { PartyName } from '../parties.js';
import { type Detector, detectionShare, detectorsOf } from '../setups/detectors.js';

/** One way for a photon to go. */
export interface Path {
  probability: number;
  /** Index into `OUTCOMES`. */
  outcome: number;
  /** 1 for the interferometer's long arm, and else 0. */
  arm: number;
  /** Null if no detector fires. */
  channel: number | null;
}

/** Something that makes at least one click. */
export interface ClickEvent {
  rate: number;
  clicks: (Path & { party: PartyName; channel: number })[];
}

function pathsOf(link: Link, detectors: Detector[], party: PartyName): Path[] {
  return OUTCOMES.flatMap((name, outcome) => {
    const watching = detectorsOf(detectors, party, name);
    const fired = watching.map((one) => ({
      channel: one.channel,
      share: detectionShare(one, detectors) / watching.length,
    }));
    const ends = [...fired, { channel: null, share: Math.max(0, 1 - sum(fired.map(({ share }) => share))) }];
    const arms = outcome === 0 ? [0] : [0, 1];
    const perArm = routingShare(outcome, link.toaProbability[party]) / arms.length;
    return arms.flatMap((arm) =>
      ends.map(({ channel, share }) => ({ probability: perArm * share, outcome, arm, channel })),
    );
  });
}

/** Every kind of event with its rate a second. Photons that are lost are never drawn, so they cost nothing. */
export function clickEvents(link: Link, detectors: Detector[]): ClickEvent[] {
  const rates = clickRates(link.model);
  const visibility = link.model.kind === 'paper' ? 1 : link.model.visibility;
  const [alice, bob] = [pathsOf(link, detectors, 'alice'), pathsOf(link, detectors, 'bob')];
  const click = (party: PartyName, path: Path): ClickEvent['clicks'] =>
    path.channel === null ? [] : [{ ...path, party, channel: path.channel }];
  const lone = (party: PartyName, paths: Path[]): ClickEvent[] =>
    paths.map((path) => ({ rate: unpairedRate(rates, party) * path.probability, clicks: click(party, path) }));
  const pairs = alice.flatMap((a) =>
    bob.map((b) => {
      const interfere = a.outcome > 0 && b.outcome > 0 && a.arm === b.arm;
      const fringe = interfere ? 1 + (a.outcome === b.outcome ? visibility : -visibility) : 1;
      return {
        rate: rates.pairs * a.probability * b.probability * fringe,
        clicks: [...click('alice', a), ...click('bob', b)],
      };
    }),
  );
  return [...lone('alice', alice), ...lone('bob', bob), ...pairs].filter(
    ({ rate, clicks }) => rate > 0 && clicks.length > 0,
  );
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
