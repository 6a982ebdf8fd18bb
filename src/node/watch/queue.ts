import { quoteSome } from '../../core/errors.js';
import { isSameStamp, type Ledger, nameOfRun, type RunStamp } from './ledger.js';
import { openFiles, stillWritten } from './unfinished.js';

/** Milliseconds before a file that the system refused is tried again. */
const RETRY = 5000;

interface Arrival {
  run: RunStamp;
  /** When it may be read, on the clock of `performance`. */
  due: number;
  /** Whether it has been as it is since the first look. */
  isFromStart: boolean;
  refusal?: string;
}

/** What is to be done about the runs that are not in the ledger. */
export interface Turn {
  /** The run to analyse now. */
  next?: RunStamp;
  /** Milliseconds until another has settled, if one is to be waited for. */
  wait?: number;
  /** A sentence on each that is held up, and one on those that only wait for their turn. */
  held: string[];
  queued: string[];
}

/** The runs that wait to be analysed. `settle` is in seconds. With `once`, only those of the first look get their turn. */
export function runQueue(folder: string, settle: number, once = false) {
  let arrivals: Map<string, Arrival> | undefined;

  function note(runs: RunStamp[], now: number): Arrival[] {
    const noted = runs.map((run) => {
      const known = arrivals?.get(run.file);
      return isSameStamp(run, known?.run) && known ? known : { run, due: now + 1000 * settle, isFromStart: !arrivals };
    });
    arrivals = new Map(noted.map((arrival) => [arrival.run.file, arrival]));
    return noted;
  }

  return {
    /** New recordings go before those that are done again, and else the oldest goes first. */
    turn(found: RunStamp[], { runs, earlier = [] }: Ledger): Turn {
      const now = performance.now();
      const [done, known] = [runs, earlier].map((list) => new Set(list.map(({ file }) => file)));
      const rank = ({ file }: RunStamp): number => Number(known.has(file));
      const fresh = found.filter(({ file }) => !done.has(file));
      const waiting = note(
        fresh.sort((a, b) => rank(a) - rank(b) || a.modified - b.modified),
        now,
      );
      const writers = waiting.some(({ due, refusal }) => refusal || due <= now) ? openFiles() : undefined;
      const holdUp = ({ run, due, isFromStart, refusal }: Arrival): string | undefined => {
        if (once && !isFromStart) return `${nameOfRun(run)}: it is still changing, and is left for the next watch.`;
        if (due > now) return refusal;
        return (once ? refusal : undefined) ?? (writers && stillWritten(folder, run, writers));
      };
      const reasons = waiting.map(holdUp);
      const free = waiting.filter((_, i) => !reasons[i]);
      const names = free.map(({ run }) => nameOfRun(run));
      return {
        next: free.find(({ due }) => due <= now)?.run,
        wait: free.length > 0 ? free.reduce((least, { due }) => Math.min(least, due), free[0].due) - now : undefined,
        held: reasons.filter((reason) => reason !== undefined),
        queued: names.length > 0 ? [`Not analysed yet: ${quoteSome(names)}.`] : [],
      };
    },

    /** Holds up a run that the system would not let be read. */
    refuse({ file }: RunStamp, refusal: string): void {
      Object.assign(arrivals?.get(file) ?? {}, { refusal, due: performance.now() + RETRY });
    },
  };
}
