import { median } from 'simple-statistics';
import type { Framing } from '../../../core/clicks/framing.js';
import { QUBIT_SLOTS } from '../../../core/clicks/slots.js';
import { repeatsAround } from '../../../core/correlate/harmonics.js';
import { gapsOf, merged } from '../../../core/correlate/times.js';
import { floorIn, plus, ratio, times as timesExactly, toNumber } from '../../../core/exact.js';
import { bestOf, range, sum } from '../../../core/numeric/arrays.js';
import type { Detector } from '../../../core/setups/detectors.js';
import { cleaned, type Quirks, type Sample, takeSample } from '../../../stream/calibrate/sample.js';
import { firstTag } from '../../../stream/calibrate/tagger.js';
import type { TagInput } from '../../formats/input.js';
import { taggerOf } from '../inputs.js';

/** How frames follow a pulsed source. */
export interface Pulses {
  framing: Partial<Framing>;
  /** How many bins each pulse fills; 0 if every bin has a pulse. */
  slots: number;
  doubts: string[];
}

/** Alice's tagger, with her calibrated toa detectors, or her outputs if she has none. */
export interface PulseSource {
  inputs: TagInput[];
  /** Seconds. */
  reorderWindow: number;
  quirks: Quirks;
  detectors: Detector[];
}

/** Where each click falls between two sync pulses, from 0 to 1, and the picoseconds between those. */
interface Folded {
  places: Float64Array;
  period: number;
}

/** Parts of a bin in which the clicks of one pulse are counted. */
const PARTS = 16;
/** A slot has at least this share of the fullest one's clicks. */
const LEAST_SLOT = 0.25;

function afterTags(clicks: Float64Array, syncs: Float64Array): Folded {
  const period = median([...gapsOf(syncs, 1000)]);
  const places: number[] = [];
  for (let i = 0, next = 1; i < clicks.length; i++) {
    while (next < syncs.length && syncs[next] <= clicks[i]) next++;
    const gap = syncs[next] - syncs[next - 1];
    if (clicks[i] >= syncs[0] && Math.abs(gap - period) < period / 4) places.push((clicks[i] - syncs[next - 1]) / gap);
  }
  return { places: Float64Array.from(places), period };
}

/** Alice's first clicks without their delays, and a sample that also holds `syncs`, in picoseconds from `reference`. */
async function sampleClicks(
  { inputs, reorderWindow, quirks, detectors }: PulseSource,
  syncs: number[],
): Promise<{ clicks: Float64Array; sample: Sample; reference: bigint }> {
  const tagger = taggerOf(inputs, [...detectors.map(({ channel }) => channel), ...syncs], reorderWindow);
  const reference = (await firstTag(tagger)) ?? 0n;
  const { sample: raw } = await takeSample(tagger, reference, 0, quirks.step);
  const sample = cleaned(raw, { ...quirks, repeat: null });
  const clicks = merged(
    detectors.map(({ channel, delay }) => (sample.get(channel) as Float64Array).map((time) => time - delay * 1e12)),
  );
  return { clicks, sample, reference };
}

/** Alice's clicks against a sync channel, or against the pulses that a T3 file counts. Null if there are none. */
async function fold(source: PulseSource, sync: number | undefined): Promise<Folded | null> {
  if (sync !== undefined) {
    const { clicks, sample } = await sampleClicks(source, [sync]);
    return afterTags(clicks, sample.get(sync) as Float64Array);
  }
  const { tick, syncPeriod, close } = await source.inputs[0].open();
  await close?.();
  if (!syncPeriod) return null;
  const { clicks, reference } = await sampleClicks(source, []);
  const exact = timesExactly(tick, BigInt(syncPeriod));
  const [period, phase] = [exact, plus(ratio(reference), timesExactly(exact, -floorIn(ratio(reference), exact)))].map(
    toNumber,
  );
  return { places: clicks.map((time) => ((((time + phase) / period) % 1) + 1) % 1), period };
}

/** The row of slots, one bin apart, in the times after a pulse. All are in picoseconds. */
function findSlots(
  times: Float64Array,
  period: number,
  binSize: number,
): { first: number; slots: number; explained: number } {
  const parts = Math.min(2 ** 20, Math.ceil((PARTS * period) / binSize));
  const step = period / parts;
  const counts = new Float64Array(parts);
  for (const time of times) counts[Math.floor(time / step) % parts]++;
  const background = counts.toSorted()[parts >> 3];
  const around = (centre: number): number[] =>
    range(Math.ceil(binSize / step)).map((i) => Math.floor((centre - binSize / 2) / step + 0.5) + i);
  const excess = (part: number): number => counts[((part % parts) + parts) % parts] - background;
  const inSlot = (centre: number): number => sum(around(centre).map(excess));

  const rough = (bestOf(range(parts), (part) => excess(part - 1) + 2 * excess(part) + excess(part + 1)) + 0.5) * step;
  const fullest = sum(around(rough).map((part) => (part + 0.5) * step * excess(part))) / inSlot(rough);
  const isSlot = (index: number): boolean => inSlot(fullest + index * binSize) > LEAST_SLOT * inSlot(fullest);
  const most = Math.max(1, Math.floor(period / binSize + 0.05));
  let [from, to] = [0, 1];
  while (to - from < most && isSlot(from - 1)) from--;
  while (to - from < most && isSlot(to)) to++;
  const inside = sum(range(to - from).map((i) => inSlot(fullest + (from + i) * binSize)));
  return { first: fullest + from * binSize, slots: to - from, explained: inside / (times.length - background * parts) };
}

/**
 * Finds the sync that the photons follow, how many pulses it leaves out, and where the slots lie after each pulse.
 * `clocks` are the channels that tick regularly. `binSize` is in seconds. Null if the photons follow no sync.
 */
export async function findPulses(source: PulseSource, clocks: number[], binSize: number): Promise<Pulses | null> {
  for (const sync of [...clocks, undefined]) {
    const folded = await fold(source, sync);
    const pulsesPerSync = folded ? await repeatsAround(folded.places, (binSize * 1e12) / 4 / folded.period) : 0;
    if (!folded || pulsesPerSync === 0) continue;
    const [period, tau] = [folded.period / pulsesPerSync, binSize * 1e12];
    const { first, slots, explained } = findSlots(
      folded.places.map((place) => ((place * pulsesPerSync) % 1) * period),
      period,
      tau,
    );
    const isTrain = period < 1.5 * tau;
    const doubts = [
      isTrain && 'every bin has a pulse, so the dimension and the first bin are a guess',
      !isTrain && slots < 2 && 'each pulse fills only one bin',
      !isTrain && Math.abs(explained - 1) > 0.2 && 'the photons do not all arrive in one row of bins after each pulse',
    ].filter((doubt) => doubt !== false);
    const origin = Number(`${Math.round((((first - tau / 2) % period) + period) % period)}e-12`);
    return {
      framing: { dimension: isTrain ? 4 : Math.max(2, slots), sync: sync ?? 0, pulsesPerSync, origin },
      slots: isTrain ? 0 : slots,
      doubts,
    };
  }
  return null;
}

/** What pulses mean behind interferometers alone: three slots are a qubit, and anything else is taken as a continuous pump. */
export function asQubits(pulses: Pulses | null): Pulses | null {
  if (!pulses || pulses.slots === 0) return null;
  if (pulses.slots === QUBIT_SLOTS) return { ...pulses, framing: { ...pulses.framing, dimension: 2 } };
  return {
    ...pulses,
    framing: {},
    doubts: [`each pulse fills ${pulses.slots} slots, where a time-bin qubit fills ${QUBIT_SLOTS}`],
  };
}
