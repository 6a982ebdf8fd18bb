import { END_OF_TIME, type Run } from '../tags/run.js';

/** The stretch of time that one thread counts. */
export interface Share {
  from: bigint;
  to: bigint;
}

export const ALL_TIME: Share = { from: -END_OF_TIME, to: END_OF_TIME };

/** A thread sees no tag before its share. A counter that needs so much time before a tag answers for a later share. */
export function laterBy({ from, to }: Share, lead: number): Share {
  return { from: from + BigInt(lead), to: to + BigInt(lead) };
}

/** Counts one tally over a share of time. Times are in the runs' unit. */
export interface Counter<Raw> {
  /** Plain data. Until `finish`, they may lack what the next run could still change. */
  readonly counts: Raw;
  /** How far a thread must read past its cut. No two tags further apart than this count together. */
  readonly margin: number;
  /** About how long a tag may wait to be counted, if that is more than the margin. */
  readonly latency?: number;
  /** False while it needs tags from beyond its margin. */
  readonly isComplete?: boolean;
  /** False if the next share cannot be counted without this one. */
  readonly endsCleanly?: boolean;
  push(run: Run): void;
  /**
   * Says that every tag before a time has been pushed, and none after it. What the counts then hold depends on the tags
   * and that time alone, and lacks nothing that is a margin older. A counter that keeps nothing open needs none.
   */
  cut?(time: bigint): void;
  finish(): void;
}
