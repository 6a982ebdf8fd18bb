import { OUTCOMES } from '../../core/clicks/clicks.js';
import { PARTIES, partyLabel } from '../../core/parties.js';
import { type Calibration, type ClockSummary, lapsesText } from '../../core/result/calibration.js';
import type { Diagnostics } from '../../core/result/diagnostics.js';
import { formatNumber, formatPercent, formatTime, timeUnit } from '../../core/units.js';
import { type Block, type Chart, type Point, plots, type Section, table, text } from '../document.js';
import { roleLabel, UNKNOWN } from '../labels.js';

const ppm = (drift: number): string => `${formatNumber(Number((drift * 1e6).toFixed(5)) + 0, 6)} ppm`;

function clockText({ offset, drift, wander, beyondEphemeris: rest, locked, lost = [] }: ClockSummary): string {
  const [gaps, lags] = (['lost', 'lagging'] as const).map((kind) =>
    lapsesText(lost.filter((one) => one.kind === kind)),
  );
  return [
    `Bob's clock: offset ${formatTime(offset, 12)}, drift ${ppm(drift)}, and beyond that ${formatTime(wander, 2)} rms of wander or motion.`,
    rest && `The ephemeris leaves a drift of ${ppm(rest.drift)} and ${formatTime(rest.wander, 2)} rms.`,
    gaps && `It was followed for ${formatPercent(locked, 3)} of the run, and lost ${gaps}.`,
    lags && `The track lags ${lags}.`,
    (gaps || lags) && "Those times count from Alice's first tag, and errors in them say nothing of the bench.",
  ]
    .filter(Boolean)
    .join(' ');
}

/** The clock in words, and its track, which is broken where it was lost. */
function clockBlocks(clock: ClockSummary, id: string): Block[] {
  const { track, wander, lost = [] } = clock;
  const unit = timeUnit(wander);
  const breaks = lost.flatMap(({ from, to, kind }): Point[] =>
    kind === 'lost' ? [{ x: (from + to) / 2, y: null }] : [],
  );
  const lapseAt = (time: number): string | undefined => lost.find(({ from, to }) => time >= from && time <= to)?.kind;
  const points = track
    .filter(([x]) => x > 0 && lapseAt(x) !== 'lost')
    .map(([x, rest]): Point => ({ x, y: rest / unit.size }));
  const lagging = points.filter(({ x }) => lapseAt(x) === 'lagging');
  const chart: Chart = {
    kind: 'chart',
    id,
    caption: "Bob's clock against Alice's, with offset and drift taken out",
    x: { label: 'Time from the first tag (s)', include: [0, ...lost.slice(-1).map(({ to }) => to)] },
    y: { label: `Clock difference (${unit.name})` },
    series: [
      { name: 'track', points: [...points, ...breaks].sort((a, b) => a.x - b.x) },
      ...(lagging.length > 0 ? [{ name: 'lagging', points: lagging, style: 'dots' as const }] : []),
    ],
  };
  return [text(clockText(clock)), plots([chart])];
}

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
  if (clock) blocks.push(...clockBlocks(clock, run ? `clock-wander-${run.index + 1}` : 'clock-wander'));
  return { title: run ? `Calibration of ${run.name}` : 'Calibration', brief: !run, blocks };
}

export function deadTimeSection(
  deadTimes: NonNullable<Diagnostics['deadTimes']>,
  outcomes: readonly string[],
): Section | undefined {
  if (PARTIES.every((party) => deadTimes[party].every((time) => time === null))) return undefined;
  const rows = PARTIES.map((party) => [
    partyLabel(party),
    ...deadTimes[party].map((time) => (time === null ? UNKNOWN : formatTime(time, 3))),
  ]);
  // A stored result may hold a receiver's four detectors in three groups, as the click matrices do.
  const names = outcomes.length === deadTimes.alice.length ? outcomes : OUTCOMES;
  const note =
    'From the shortest gaps between the first tags of each detector. A model that names no deadTime is given these.';
  return { title: 'Dead time', blocks: [table(['', ...names.map(roleLabel)], rows), text(note)] };
}
