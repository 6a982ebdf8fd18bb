import { floorDivide } from '../../core/exact.js';
import { countBefore, END_OF_TIME, labelOf, type Run, SLOTS, SYNC_LABEL } from '../tags/run.js';
import { ALL_TIME, type Share } from './counter.js';

/** A thread's share of time, with each end moved on to the first sync pulse from there, so that no frame is split. */
export class PulseShare {
  /** Whether every key before the end has passed. */
  isComplete = false;
  /** The pulses at its ends, once they are known. */
  private from: bigint | null;
  to: bigint | null = null;

  /** `cycle` is the time between counted pulses that start frames, or 0 where pulses are tagged. */
  constructor(
    private readonly share: Share,
    private readonly cycle: bigint,
  ) {
    this.from = share.from === ALL_TIME.from ? share.from : null;
  }

  /** The part of a run that lies in the share. */
  partOf(run: Run): Run {
    this.from ??= this.firstPulse(run, this.share.from);
    this.to ??= this.firstPulse(run, this.share.to);
    const [from, to] = [this.from ?? END_OF_TIME, this.to ?? END_OF_TIME];
    this.isComplete = run.until >= to;
    return { ...run, keys: run.keys.subarray(countBefore(run, from), countBefore(run, to)) };
  }

  private firstPulse(run: Run, time: bigint): bigint | null {
    if (this.cycle > 0n) return -floorDivide(-time, this.cycle) * this.cycle;
    const pulse = run.keys.subarray(countBefore(run, time)).find((key) => labelOf(key, SLOTS) === SYNC_LABEL);
    return pulse === undefined ? null : run.epoch + BigInt(pulse);
  }
}
