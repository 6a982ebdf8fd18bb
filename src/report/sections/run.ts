import type { Calibration } from '../../calibrate/calibrate.js';
import { OUTCOMES } from '../../clicks/clicks.js';
import { shareOf } from '../../estimates/measured.js';
import { range, sum } from '../../numeric/arrays.js';
import { PARTIES, partyLabel } from '../../parties.js';
import type { Diagnostics } from '../../result/result.js';
import { formatNumber, formatTime, timeUnit } from '../../units.js';
import {
  type Axis,
  type Block,
  type Chart,
  type Point,
  plots,
  type Section,
  type Series,
  table,
  text,
} from '../document.js';
import { roleLabel, UNKNOWN } from '../labels.js';
import type { Words } from '../words.js';

export function calibrationSection(
  { channels, interferometerDelay, clock, repeat }: Calibration,
  run?: { name?: string; index: number },
): Section {
  const rows = channels.map(({ party, outcome, channel, delay, peakWidth, significance }) => [
    `${partyLabel(party)}, ${roleLabel(outcome)}`,
    String(channel),
    formatTime(delay, 6),
    formatTime(peakWidth, 3),
    `${formatNumber(significance, 3)} σ`,
  ]);
  const delays = PARTIES.flatMap((party) => {
    const delay = interferometerDelay[party];
    return delay === null ? [] : [`${formatTime(delay)} for ${partyLabel(party)}`];
  });
  const blocks: Block[] = [table(['Detector', 'Channel', 'Delay', 'Peak width', 'Significance'], rows)];
  if (delays.length > 0) blocks.push(text(`Interferometer delay: ${delays.join(', ')}.`));
  if (repeat) {
    const period = formatTime(repeat.period, 7);
    blocks.push(
      text(
        repeat.kind === 'beacon'
          ? `A beacon fires every ${period}; calibration left its tags out.`
          : `The source is pulsed, every ${period}.`,
      ),
    );
  }
  if (clock) {
    const unit = timeUnit(clock.wander);
    const points = clock.track.map(([x, remainder]) => ({ x, y: remainder / unit.size }));
    blocks.push(
      text(
        `Bob's clock: offset ${formatTime(clock.offset, 12)}, drift ${formatNumber(clock.drift * 1e6, 6)} ppm, wander ${formatTime(clock.wander, 2)} rms.`,
      ),
      plots([
        {
          kind: 'chart',
          id: run ? `clock-wander-${run.index + 1}` : 'clock-wander',
          caption: "Bob's clock against Alice's, with offset and drift taken out",
          x: { label: 'Time in the run (s)' },
          y: { label: `Clock difference (${unit.name})` },
          series: [{ name: 'wander', points }],
        },
      ]),
    );
  }
  return { title: run ? `Calibration of ${run.name}` : 'Calibration', brief: !run, blocks };
}

export function peakCharts({ first, step, counts }: Diagnostics['peaks'], words: Words): Chart[] {
  const unit = timeUnit(first);
  return words.peaks.flatMap(({ id, caption, series }): Chart[] => {
    const present = Object.entries(series).flatMap(([name, matrices], i): Series[] => {
      const bars = matrices.map((matrix) => counts[matrix]).filter((list) => list !== undefined);
      const point = (_: number, bar: number): Point => ({
        x: (first + bar * step) / unit.size,
        y: sum(bars.map((list) => list[bar])),
      });
      return bars.length > 0 ? [{ name, points: bars[0].map(point), style: i === 0 ? 'line' : 'dashed' }] : [];
    });
    const [x, y] = [
      { label: `Bob's time − Alice's (${unit.name})` },
      { label: `Pairs per ${formatTime(step, 3)}`, include: [0] },
    ];
    return present.length > 0 ? [{ kind: 'chart', id: `peaks-${id}`, caption, x, y, series: present }] : [];
  });
}

export function peaksSection(peaks: Diagnostics['peaks'], words: Words): Section {
  return {
    title: 'Correlation peaks',
    blocks: [text('All pairs of tags from the start of the run, after the delays.'), plots(peakCharts(peaks, words))],
  };
}

export function timelineSection(timeline: Diagnostics['timeline'], words: Words, hasVisibility: boolean): Section {
  const { errorRate, visibility } = words;
  const { step, clicks, toaSame, toaDifferent, tsupSame, tsupOpposite } = timeline;
  const unit = timeUnit(step * clicks.length);
  const over = (y: (slice: number) => Omit<Point, 'x'>): Point[] =>
    range(clicks.length).map((i) => ({ x: ((i + 0.5) * step) / unit.size, ...y(i) }));
  // The first and the last slice are only partly filled, so they give no rate.
  const rate = (count: (slice: number) => number): Point[] =>
    over((i) => ({ y: i > 0 && i < clicks.length - 1 ? count(i) / step : null }));
  const share = (part: number[], rest: number[], offset: number, scale: number): Point[] =>
    over((i) => {
      const all = part[i] + rest[i];
      const { value, standardError } = shareOf(part[i], all);
      return all > 0 ? { y: offset + scale * value, error: Math.abs(scale) * standardError } : { y: null };
    });
  const chart = (id: string, caption: string, y: Axis, series: Series[]): Chart => ({
    kind: 'chart',
    id: `run-${id}`,
    caption,
    x: { label: `Time in the run (${unit.name})`, include: [0, (step * clicks.length) / unit.size] },
    y,
    series,
  });
  const charts = [
    chart('rates', 'Rates', { label: 'Rate (1/s)', include: [0] }, [
      { name: 'all clicks', points: rate((i) => clicks[i]) },
      ...(errorRate
        ? [{ name: words.coincidences, points: rate((i) => toaSame[i] + toaDifferent[i]), style: 'dashed' as const }]
        : []),
    ]),
    errorRate &&
      chart('errors', errorRate.caption, { label: errorRate.axis, include: [0], range: [0, 100] }, [
        { name: 'errors', style: 'dots', points: share(toaDifferent, toaSame, 0, 100) },
      ]),
    visibility && hasVisibility
      ? chart('visibility', visibility, { label: 'Visibility', include: [0, 1], range: [-1, 1] }, [
          { name: 'visibility', style: 'dots', points: share(tsupOpposite, tsupSame, 1, -2) },
        ])
      : undefined,
  ].filter((one) => one !== undefined);
  const errors = charts.length > 1 ? ', with one standard error' : '';
  return { title: 'Over the run', blocks: [text(`In slices of ${formatTime(step, 3)}${errors}.`), plots(charts)] };
}

export function deadTimeSection(deadTimes: NonNullable<Diagnostics['deadTimes']>): Section | undefined {
  if (PARTIES.every((party) => deadTimes[party].every((time) => time === null))) return undefined;
  const rows = PARTIES.map((party) => [
    partyLabel(party),
    ...deadTimes[party].map((time) => (time === null ? UNKNOWN : formatTime(time, 3))),
  ]);
  const note =
    'From the shortest gaps between the first tags of each detector. A model that names no deadTime is given these.';
  return { title: 'Dead time', blocks: [table(['', ...OUTCOMES.map(roleLabel)], rows), text(note)] };
}
