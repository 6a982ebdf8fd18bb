import { failuresOf } from '../../core/checks/check.js';
import { lengthOf } from '../../core/clicks/stretch.js';
import type { Diagnostics } from '../../core/result/diagnostics.js';
import type { Words } from '../../core/setups/words/words.js';
import { formatCount, formatTime } from '../../core/units.js';
import { glossaryOf } from '../../report/glossary.js';
import type { Judged, Lines, LiveState, LiveView } from '../../web/live/view.js';
import { NO_VALUE, type Reading, rateText, readingsOf } from './gauges.js';
import { matricesOf, peakLines } from './pictures.js';
import { RecentSums, type Sums } from './recent.js';

export const PROVISIONAL =
  'These figures are provisional: stopping when they look good does not keep the confidence. To publish, record for a time fixed in advance, and use timebin run.';

/** Seconds: that the history reaches back, between its points, without one before its lines break, and of tags for one. */
const HISTORY = { length: 300, step: 0.45, gap: 3, least: 0.02 };
const UNJUDGED: Judged = { verdicts: [], checks: [], warnings: [] };

export interface Snapshot extends Sums {
  tags: number;
  peaks?: Diagnostics['peaks'];
}

interface Moment {
  /** Seconds on this machine's clock. */
  time: number;
  gauges: (number | null)[];
  singles: number[];
}

const clock = (): number => performance.now() / 1000;

/** Keeps the newest figures and their last minutes, for the page and the terminal. */
export class Board {
  private history: Moment[] = [];
  private recentSums = new RecentSums();
  private latest?: { snapshot: Snapshot; recent: Sums; readings: Reading[]; overall: Reading[] };
  private pictures?: Pick<LiveView, 'peaks' | 'matrices'>;
  private labels: string[] = [];
  private status: Pick<LiveView, 'state' | 'status'> = { state: 'waiting', status: 'Starting.' };
  private judged = UNJUDGED;
  /** Why the sums last started again, if nobody asked for it. */
  private cause = '';
  /** The text of the result so far, once there is one. */
  result: string | null = null;

  constructor(
    private readonly name: string,
    private readonly words: Words,
    private readonly detectors: string[],
  ) {}

  setStatus(state: LiveState, status: string): void {
    this.status = { state, status };
  }

  /** Forgets the sums, but not the history. */
  restart(cause = ''): void {
    Object.assign(this, {
      recentSums: new RecentSums(),
      latest: undefined,
      pictures: undefined,
      judged: UNJUDGED,
      result: null,
      cause,
    });
  }

  update(snapshot: Snapshot): void {
    const recent = this.recentSums.after(snapshot);
    const [readings, overall] = [recent, snapshot].map((sums) => readingsOf(sums, this.words));
    this.latest = { snapshot, recent, readings, overall };
    this.labels = readings.map(({ label }) => label);
    this.pictures = undefined;
    const [time, last] = [clock(), this.history.at(-1)?.time ?? Number.NEGATIVE_INFINITY];
    if (time - last < HISTORY.step || lengthOf(recent) < HISTORY.least) return;
    this.history = this.history.filter((moment) => moment.time > time - HISTORY.length);
    if (time - last > HISTORY.gap && this.history.length > 0)
      this.history.push({ time: last + HISTORY.step, gauges: [], singles: [] });
    this.history.push({
      time,
      gauges: readings.map(({ plotted }) => plotted),
      singles: recent.singles.map((tags) => tags / lengthOf(recent)),
    });
  }

  judge(judged: Judged, result: string | null): void {
    Object.assign(this, { judged, result });
  }

  view(): LiveView {
    const { snapshot, recent, readings, overall } = this.latest ?? {};
    this.pictures ??= {
      peaks: snapshot?.peaks ? peakLines(snapshot.peaks, this.words) : [],
      matrices: snapshot ? matricesOf(snapshot.counts, this.words) : [],
    };
    const { tags = 0, to: seconds = 0 } = snapshot ?? {};
    return {
      name: this.name,
      ...this.status,
      tags,
      seconds,
      extent: `${formatCount(tags)} tags${seconds > 0 ? ` in ${formatTime(seconds, seconds < 1000 ? 3 : 6)}` : ''}${this.cause && `, since ${this.cause}`}`,
      provisional: PROVISIONAL,
      glossary: glossaryOf(
        JSON.stringify([this.judged.warnings, this.judged.verdicts, failuresOf(this.judged.checks)]),
      ),
      gauges: this.labels.map((label, i) => ({
        label,
        value: readings?.[i].value ?? NO_VALUE,
        recent: recent && readings ? `${readings[i].withError} in the last ${formatTime(lengthOf(recent), 2)}` : '',
        overall: overall ? `${overall[i].withError} in all` : '',
        history: this.lines([label], ({ gauges }) => [gauges[i]]),
      })),
      singles: {
        rates: this.detectors.map((name, i) => ({
          name,
          value: recent ? rateText(recent.singles[i] / lengthOf(recent)) : NO_VALUE,
        })),
        history: this.lines(this.detectors, ({ singles }) => singles),
      },
      ...this.pictures,
      ...this.judged,
    };
  }

  private lines(names: string[], values: (moment: Moment) => (number | null)[]): Lines {
    const now = clock();
    const brief = (value?: number | null): number | null =>
      typeof value === 'number' ? Number(value.toPrecision(6)) : null;
    return {
      x: this.history.map(({ time }) => Number((time - now).toFixed(2))),
      series: names.map((name, i) => ({ name, y: this.history.map((moment) => brief(values(moment)[i])) })),
    };
  }
}
