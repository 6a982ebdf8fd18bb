import { median } from 'simple-statistics';
import { findPeaks, type Peak } from '../correlate/peaks.js';
import { dataError } from '../errors.js';
import { bestOf } from '../numeric/arrays.js';
import { PARTIES, type PartyName, type PerParty } from '../parties.js';
import type { Detector } from '../setups/detectors.js';
import { isDoublet } from './delays.js';
import type { Sample } from './sample.js';

/** A guess at who owns each channel and what it measures. */
export interface Proposal {
  detectors: Detector[];
  /** Seconds: the interferometer delay, or without one a size that suits the peak. */
  binSize: number;
  certainty: 'sure' | 'likely' | 'unsure';
  /** What speaks against the proposal. */
  doubts: string[];
}

/** The peaks between two channels, as the second's time minus the first's. */
interface Edge {
  ends: [number, number];
  peaks: Peak[];
}

const strength = ({ peaks }: Edge): number => peaks[0].counts;

function edgesBetween(first: Sample, second: Sample, centre = 0): Edge[] {
  return [...first].flatMap(([a, early]) =>
    [...second]
      .filter(([b]) => first !== second || a < b)
      .map(([b, late]): Edge => ({ ends: [a, b], peaks: findPeaks(early, late, centre) }))
      .filter(({ peaks }) => peaks.length > 0),
  );
}

export function noPeak(name: string, channels: number[]): Error {
  const cause = `no significant correlation peak was found between any two of channels ${channels.join(', ')}`;
  return dataError(
    name,
    cause,
    "Check that the data holds both parties' tags and that the tick is right, or record for longer",
  );
}

/**
 * Splits one tagger's channels into two parties: correlated channels belong to different ones. Strong peaks decide
 * first, so crosstalk within a party does not. Alice gets the lowest channel. Null if nothing is correlated.
 */
export function splitParties(sample: Sample): PerParty<number[]> | null {
  const edges = edgesBetween(sample, sample);
  if (edges.length === 0) return null;
  const side = new Map([[bestOf(edges, strength).ends[0], true]]);
  for (;;) {
    const reaching = edges.filter(({ ends }) => side.has(ends[0]) !== side.has(ends[1]));
    if (reaching.length === 0) break;
    const [known, next] = bestOf(reaching, strength).ends.toSorted((a, b) => Number(side.has(b)) - Number(side.has(a)));
    side.set(next, !side.get(known));
  }
  const channels = [...side.keys()].sort((a, b) => a - b);
  const isAlice = (channel: number): boolean => side.get(channel) === side.get(channels[0]);
  return { alice: channels.filter(isAlice), bob: channels.filter((channel) => !isAlice(channel)) };
}

/** A channel's role, from its peaks with the other party's toa: one for toa, and two for an interferometer output. */
function classify(edges: Edge[], reference: Edge, end: number, channel: number): Edge | undefined {
  const own = edges.filter(({ ends }) => ends[end] === channel);
  return (
    own.find(({ ends }) => ends[1 - end] === reference.ends[1 - end]) ?? own.find(({ peaks }) => !isDoublet(peaks))
  );
}

/** Proposes each channel's role from the pattern of peaks between the parties, around `centre` picoseconds. */
export function proposeRoles(name: string, samples: PerParty<Sample>, centre: number): Proposal {
  const edges = edgesBetween(samples.alice, samples.bob, centre);
  if (edges.length === 0)
    throw noPeak(
      name,
      PARTIES.flatMap((party) => [...samples[party].keys()]),
    );
  const singles = edges.filter(({ peaks }) => !isDoublet(peaks));
  const doubts = singles.length > 0 ? [] : ['no pair of channels shows the single peak of two toa detectors'];
  // Two interferometer outputs show three peaks, of which the middle one can dwarf the others, but never stand alone.
  const pure = singles.filter(({ peaks }) => peaks.length === 1);
  const reference = bestOf([pure, singles, edges].find((list) => list.length > 0) as Edge[], strength);
  const [peak] = reference.peaks;
  const agree = (a: number, b: number): boolean => Math.abs(a - b) <= 0.05 * b + peak.width;
  const separationOf = (edge?: Edge): number[] =>
    edge && edge !== reference && isDoublet(edge.peaks)
      ? [Math.abs(edge.peaks[0].position - edge.peaks[1].position)]
      : [];
  const doublets = PARTIES.flatMap((party, end) =>
    [...samples[party].keys()].flatMap((channel) => separationOf(classify(edges, reference, end, channel))),
  );
  // An interferometer has two outputs, so a separation that no other channel shares is an echo.
  const separations = doublets.filter((one) => doublets.filter((other) => agree(other, one)).length > 1);

  const detectorsFor = (party: PartyName, end: number): Detector[] => {
    const found: Detector[] = [];
    for (const channel of samples[party].keys()) {
      const edge = classify(edges, reference, end, channel);
      if (!edge) {
        doubts.push(`channel ${channel} has no peak with the other party's toa, and is left out`);
        continue;
      }
      const [separation] = separationOf(edge);
      const isOutput = separations.includes(separation);
      if (separation && !isOutput) doubts.push(`channel ${channel} shows two peaks that no other channel matches`);
      const outputs = found.filter(({ outcome }) => outcome !== 'toa').length;
      const outcome = isOutput ? (['plus', 'minus'] as const)[outputs % 2] : 'toa';
      found.push({ party, outcome, channel, delay: party === 'bob' ? centre / 1e12 : 0, efficiency: 1 });
    }
    const outputs = found.filter(({ outcome }) => outcome !== 'toa').length;
    if (outputs !== 2)
      doubts.push(`${outputs} of ${party}'s channels look like interferometer outputs, where 2 are needed for a key`);
    return found;
  };
  const detectors = PARTIES.flatMap(detectorsFor);

  const binSize = separations.length > 0 ? median(separations) : 8 * peak.width;
  if (separations.some((separation) => !agree(separation, binSize))) {
    doubts.push('the interferometer outputs do not agree on the delay');
  }
  const faint = edges.some(
    ({ ends, peaks }) => ends.some((channel, end) => channel === reference.ends[end]) && peaks[0].significance < 10,
  );
  return {
    detectors,
    binSize: Number(`${Math.max(1, Math.round(Number(binSize.toPrecision(separations.length > 0 ? 3 : 1))))}e-12`),
    certainty: doubts.length > 0 ? 'unsure' : faint ? 'likely' : 'sure',
    doubts: faint ? [...doubts, 'some peaks are faint'] : doubts,
  };
}
