import { matrix, range, recordOf, sum } from '../numeric/arrays.js';
import { PARTIES, type PartyName, type PerParty } from '../parties.js';
import { afterpulseChance } from './afterpulses.js';
import { lightOf } from './light.js';
import { type Link, partyModel } from './model.js';

/** The mean clicks of one detector in one bin of a frame, by where the other party's detector has their partner. */
export interface BinClicks {
  /** In this frame. */
  paired: number;
  /** At no detector in this frame. */
  lone: number;
  /** Those of the lone ones whose partner came just before the frame, and so blinds that detector within it. */
  preceded: number;
}

/** What detectors that are blind for a fixed time after each tag do to a link. Outcomes are indices into the set-up's. */
export interface Liveness {
  /** The chance that a detector is ready. */
  live: PerParty<number[]>;
  /** The chance that one of Alice's and one of Bob's both are. Pairs blind them together, which raises it. */
  both(a: number, b: number): number;
  /**
   * The accidental coincidences of two bins, from the lone clicks of each and its clicks that are paired with the other
   * detector. The earlier click blinds its detector, so the later one may come from such a pair. `i` and `j` are
   * their places in the frame.
   */
  accidentals(a: number, b: number): (alice: BinClicks, bob: BinClicks, i: number, j: number) => number;
  /** The share of a frame's other bins that lie within a dead time of a click. */
  blind: PerParty<number>;
  /** What to add to the logarithm of a frame's chance of no further click, once those two have clicked. */
  quieter(a: number, b: number): number;
}

/** The photons, noise and afterpulses that would make each of a party's outcomes click a second. */
export function incidentRates(link: Link, party: PartyName): number[] {
  const {
    model,
    framing: { dimension: d, guardBins },
  } = link;
  const [{ singles, watching }, own] = [lightOf(link), partyModel(model, party)];
  return singles[party].map((steady, outcome) => {
    // The gated source is dark in the guard, and has no TSUP clicks in bin 0.
    const rate = model.kind === 'paper' ? (steady * (outcome === 0 ? d : d - 1)) / (d + guardBins) : steady;
    return rate / (1 - afterpulseChance(own, rate / (watching[party][outcome] || 1)));
  });
}

/** The tags a second from each of a party's outcomes. */
export function expectedSingles(link: Link, party: PartyName, liveness = livenessOf(link)): number[] {
  return incidentRates(link, party).map((rate, outcome) => rate * (liveness?.live[party][outcome] ?? 1));
}

/** The chance that the difference of two numbers, each uniform from 0 to 1, is below x. */
function chanceBelow(x: number): number {
  return x > 0 ? 1 - chanceBelow(-x) : Math.max(0, 1 + x) ** 2 / 2;
}

/** Null without dead time. A detector with x clicks due in one dead time is ready with the chance 1/(1 + x). */
export function livenessOf(link: Link): Liveness | null {
  const { model, framing } = link;
  const dead = recordOf(PARTIES, (party) => partyModel(model, party).deadTime ?? 0);
  if (dead.alice === 0 && dead.bob === 0) return null;
  const { dimension: d, binSize, binWidth = binSize, guardBins } = framing;
  const duty = model.kind === 'paper' ? d / (d + guardBins) : 1;
  const light = lightOf(link);
  const count = (party: PartyName, outcome: number): number => light.watching[party][outcome] || 1;
  const each = recordOf(PARTIES, (party) =>
    incidentRates(link, party).map((rate, outcome) => rate / count(party, outcome)),
  );
  const due = recordOf(PARTIES, (party) => each[party].map((rate) => rate * dead[party]));
  const live = recordOf(PARTIES, (party) => due[party].map((x) => 1 / (1 + x)));
  const shared = (a: number, b: number): number => (duty * light.paired[a][b]) / count('alice', a) / count('bob', b);
  // Exact for equal rates and dead times: a pair makes one spell out of what would have been two.
  const together = matrix(
    each.alice.length,
    (a, b) =>
      1 /
      ((1 + due.alice[a]) * (1 + due.bob[b]) -
        shared(a, b) * Math.min(dead.alice, dead.bob) * (1 + (due.alice[a] + due.bob[b]) / 2)),
  );
  const both = (a: number, b: number): number => together[a][b];

  const blind = recordOf(PARTIES, (party) => 1 - Math.max(0, 1 - dead[party] / (d * binSize)) ** 2);
  const open = (d * binWidth) / duty;
  const clicks = recordOf(PARTIES, (party) => each[party].map((rate, outcome) => rate * live[party][outcome] * open));
  // Clicks that cannot bunch leave fewer frames empty.
  const spacing = sum(
    PARTIES.flatMap((party) =>
      clicks[party].map((mean, outcome) => (count(party, outcome) * blind[party] * mean ** 2) / 2),
    ),
  );
  const own = (party: PartyName, outcome: number): number =>
    blind[party] * clicks[party][outcome] * (1 + clicks[party][outcome] / 2);
  /** The pairs of which one photon meets one of the two, and the other spoils the frame elsewhere all the same. */
  const elsewhere = (a: number, b: number): number => {
    const pairs = (x: number, y: number): number => shared(x, y) * both(x, y) * open;
    const [alice, bob] = [
      sum(each.bob.map((_, y) => count('bob', y) * pairs(a, y))),
      sum(each.alice.map((_, x) => count('alice', x) * pairs(x, b))),
    ];
    return blind.alice * alice + blind.bob * bob - Math.min(blind.alice, blind.bob) * pairs(a, b);
  };
  /** The chance that a tag blinds its detector to another one, from d bins earlier to d later. */
  const [hidesAlice, hidesBob] = PARTIES.map((party) =>
    range(2 * d + 1).map(
      (i) => chanceBelow((dead[party] - (i - d) * binSize) / binWidth) - chanceBelow(((d - i) * binSize) / binWidth),
    ),
  );
  const accidentals: Liveness['accidentals'] = (a, b) => {
    const ready = both(a, b);
    // Only the partners that go to the very detector which clicked are sure to find it ready, or else blinded.
    const eligible =
      (isLive: number, same: number, hides: number[]) =>
      ({ lone, paired, preceded }: BinClicks, own: number, other: number): number => {
        const spoiling = paired * (1 - hides[d + own - other]) + preceded * hides[d + other + 1];
        return Math.max(0, (lone + same * paired) / isLive - (same * spoiling) / ready);
      };
    const ofAlice = eligible(live.alice[a], 1 / count('bob', b), hidesBob);
    const ofBob = eligible(live.bob[b], 1 / count('alice', a), hidesAlice);
    return (alice, bob, i, j) => ready * ofAlice(alice, i, j) * ofBob(bob, j, i);
  };
  return {
    live,
    both,
    blind,
    accidentals,
    quieter: (a, b) => own('alice', a) + own('bob', b) - elsewhere(a, b) - spacing,
  };
}
