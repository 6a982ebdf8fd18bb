import { ceilTo } from '../../core/exact.js';
import { countBefore, END_OF_TIME, labelOf, type Run, SLOTS, SYNC_LABEL } from '../tags/run.js';
import { ALL_TIME, type Share } from './counter.js';

/** A thread's share of time, with each end moved on to the first sync pulse from there, so that no frame is split. */
export class PulseShare {
  /** Whether every key before the end of the overlap has passed. */
  isComplete = false;
  /** The pulses at its ends, once they are known. */
  private from: bigint | null;
  to: bigint | null = null;

  /** `cycle` is the time between counted pulses that start frames, or 0 where pulses are tagged. */
  constructor(
    private readonly share: Share,
    private readonly cycle: bigint,
    private readonly overlap: bigint,
  ) {
    this.from = share.from === ALL_TIME.from ? share.from : null;
  }

  /** As far as it is known. */
  get ends(): Share {
    return { from: this.from ?? END_OF_TIME, to: this.to ?? END_OF_TIME };
  }

  /** The part of a run that lies in the share, and the part in the overlap after it. */
  partsOf(run: Run): [own: Run, beyond: Run] {
    this.from ??= this.firstPulse(run, this.share.from);
    this.to ??= this.firstPulse(run, this.share.to);
    const { from, to } = this.ends;
    this.isComplete = run.until >= to + this.overlap;
    const [first, end, last] = [from, to, to + this.overlap].map((time) => countBefore(run, time));
    return [
      { ...run, keys: run.keys.subarray(first, end) },
      { ...run, keys: run.keys.subarray(end, last) },
    ];
  }

  private firstPulse(run: Run, time: bigint): bigint | null {
    if (this.cycle > 0n) return ceilTo(time, this.cycle);
    const pulse = run.keys.subarray(countBefore(run, time)).find((key) => labelOf(key, SLOTS) === SYNC_LABEL);
    return pulse === undefined ? null : run.epoch + BigInt(pulse);
  }
}
