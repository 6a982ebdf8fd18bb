import { greatest, least } from '../../core/exact.js';
import { SLICE_FIELDS } from '../../core/result/diagnostics.js';

const MOST_SLICES = 64n;

/** After its named fields, a slice counts each detector's coincidences, with four places for each party. */
export const DETECTORS_AT = SLICE_FIELDS.length;

/**
 * Counts over the course of a run, in slices of 2^shift time units. Slices lie on the absolute clock and double as
 * the run grows, so the outcome does not depend on batches or threads.
 */
export interface Timeline {
  shift: bigint;
  slices: Map<bigint, Float64Array>;
}

export function emptyTimeline(): Timeline {
  return { shift: 0n, slices: new Map() };
}

function addSlice(slices: Timeline['slices'], index: bigint, counts: Float64Array): void {
  const present = slices.get(index);
  slices.set(index, present ? present.map((count, i) => count + counts[i]) : counts);
}

function coarsen(timeline: Timeline, shift: bigint): void {
  if (shift === timeline.shift) return;
  const slices = new Map<bigint, Float64Array>();
  for (const [index, counts] of timeline.slices) addSlice(slices, index >> (shift - timeline.shift), counts);
  Object.assign(timeline, { shift, slices });
}

/** Adds the slice for a time, and first makes all slices long enough for there not to be too many. */
function reach(timeline: Timeline, time: bigint): void {
  const known = [...timeline.slices.keys(), time >> timeline.shift];
  const [first, last] = [least(known), greatest(known)];
  let more = 0n;
  while ((last >> more) - (first >> more) >= MOST_SLICES) more++;
  coarsen(timeline, timeline.shift + more);
  addSlice(timeline.slices, time >> timeline.shift, new Float64Array(DETECTORS_AT + 8));
}

/** The counters for a time, valid until the next call, and the time at which their slice ends. */
export function sliceAt(timeline: Timeline, time: bigint): { counts: Float64Array; end: bigint } {
  if (!timeline.slices.has(time >> timeline.shift)) reach(timeline, time);
  const index = time >> timeline.shift;
  return { counts: timeline.slices.get(index) as Float64Array, end: (index + 1n) << timeline.shift };
}

/** Adds `other` into `timeline`. */
export function addTimeline(timeline: Timeline, other: Timeline): void {
  coarsen(timeline, greatest([timeline.shift, other.shift]));
  for (const [index, counts] of other.slices) {
    const target = sliceAt(timeline, index << other.shift).counts;
    for (let i = 0; i < counts.length; i++) target[i] += counts[i];
  }
}
