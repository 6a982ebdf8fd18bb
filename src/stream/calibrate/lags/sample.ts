import { deadTimeOf } from '../../../core/correlate/dead-time.js';
import { gapsOf } from '../../../core/correlate/times.js';
import { toNumber } from '../../../core/exact.js';
import { range, sum } from '../../../core/numeric/arrays.js';
import type { LagPlan } from '../../counters/lags.js';
import { BURST, withoutBursts } from '../../tags/bursts.js';
import { labelOf, type Run } from '../../tags/run.js';
import { clockStep } from '../clock-step.js';

/** Of each channel, for its clock's step and its dead time. */
const EXAMINED_TAGS = { step: 4000, deadTime: 2 ** 17 };

/** The first tags of some channels, in order, and what they show of the tagger. Times are in picoseconds. */
export interface LagSample extends LagPlan {
  runs: Run[];
  tags: number;
  span: number;
  /** Of the tagger's clock, and whether every lag is a whole number of them. */
  step: number;
  isLattice: boolean;
  /** By label, or 0 where none shows. Only a channel that is paired with itself is examined. */
  deadTimes: number[];
}

/** The first times of one label or of all, in the runs' unit, from the first tag on. */
function timesOf(runs: Run[], slots: number, most: number, label?: number): Float64Array {
  const times = new Float64Array(most);
  let length = 0;
  for (const { epoch, keys } of runs) {
    const shift = Number(epoch - runs[0].epoch) - Math.floor(runs[0].keys[0]);
    for (let i = 0; i < keys.length && length < most; i++)
      if (label === undefined || labelOf(keys[i], slots) === label) times[length++] = Math.floor(keys[i]) + shift;
  }
  return times.subarray(0, length);
}

/** A step that was rounded to picoseconds, with its fraction again: from ever larger multiples of it among the gaps. */
function unrounded(rough: number, times: Float64Array): number {
  let [step, products, squares] = [rough, 0, 0];
  for (const difference of gapsOf(gapsOf(times).sort()).sort()) {
    const steps = Math.round(difference / step);
    if (steps === 0 || Math.abs(difference - steps * step) > step / 4) continue;
    [products, squares] = [products + steps * difference, squares + steps ** 2];
    step = products / squares;
  }
  return step;
}

/** `resolution` is the finest step that the files state, in picoseconds. */
export async function lagSample(aligned: AsyncIterable<Run>, plan: LagPlan, resolution: number): Promise<LagSample> {
  const runs: Run[] = [];
  const { slots, pairs } = plan;
  const unit = toNumber(plan.unit);
  for await (const run of aligned) {
    const { keys } = withoutBursts(run, BURST.span / unit);
    if (keys.length > 0) runs.push({ ...run, keys: keys.slice() });
  }
  const inPicoseconds = (most: number, label: number): Float64Array =>
    timesOf(runs, slots, most, label).map((time) => time * unit);
  const steps = [...new Set(pairs.flat())].map((label) => clockStep(inPicoseconds(EXAMINED_TAGS.step, label), unit));
  const stated = Math.max(unit, resolution);
  const rough = Math.max(stated, Math.min(...steps));
  const isLattice = timesOf(runs, slots, EXAMINED_TAGS.step).every((time) => time % (rough / unit) === 0);
  const step = isLattice || rough === stated ? rough : unrounded(rough, inPicoseconds(EXAMINED_TAGS.step, pairs[0][0]));
  const deadTimes = range(slots).map((label) => {
    if (!pairs.some((pair) => pair.every((own) => own === label))) return 0;
    return deadTimeOf(gapsOf(inPicoseconds(EXAMINED_TAGS.deadTime, label))) ?? 0;
  });
  const last = runs.at(-1);
  return {
    ...plan,
    runs,
    tags: sum(runs.map(({ keys }) => keys.length)),
    span: last
      ? (Number(last.epoch - runs[0].epoch) + last.keys[last.keys.length - 1] - runs[0].keys[0] + 1) * unit
      : 1,
    step,
    isLattice,
    deadTimes,
  };
}
