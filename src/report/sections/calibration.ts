import { OUTCOMES } from '../../core/clicks/clicks.js';
import { PARTIES, partyLabel } from '../../core/parties.js';
import type { Calibration } from '../../core/result/calibration.js';
import type { Diagnostics } from '../../core/result/diagnostics.js';
import { formatNumber, formatTime, timeUnit } from '../../core/units.js';
import { type Block, plots, type Section, table, text } from '../document.js';
import { roleLabel, UNKNOWN } from '../labels.js';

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
