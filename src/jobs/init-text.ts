import { dirname, isAbsolute, relative, sep } from 'node:path';
import type { Findings } from '../calibrate/examine.js';
import { OUTCOMES } from '../clicks/clicks.js';
import { PARTIES } from '../parties.js';
import { type Detector, detectorsOf } from '../setups/detectors.js';
import { exactTime, toDecimal } from '../tags/exact.js';
import { formatNumber, formatTime } from '../units.js';

const picoseconds = (seconds: number): string => `${toDecimal(exactTime(seconds))} ps`;

function sourceLines(
  { tags = [], format, tick, referencePeriod, reorderWindow }: Findings['source'],
  out: string,
): string[] {
  const paths = (files: string[]): string => {
    const names = files.map((file) => {
      const near = relative(dirname(out), file);
      return JSON.stringify((isAbsolute(file) && near.startsWith('..') ? file : near).replaceAll(sep, '/'));
    });
    return names.length === 1 ? names[0] : `[${names.join(', ')}]`;
  };
  const times = Object.entries({ tick, referencePeriod, reorderWindow });
  return [
    'source:',
    ...(Array.isArray(tags)
      ? [`  tags: ${paths(tags)}`]
      : ['  tags:', ...Object.entries(tags).map(([key, files]) => `    ${key}: ${paths(files)}`)]),
    ...(format ? [`  format: ${JSON.stringify(format)}`] : []),
    ...times.flatMap(([key, time]) => (time === undefined ? [] : [`  ${key}: ${picoseconds(time)}`])),
  ];
}

function detectorLines({ detectors, calibration }: Findings): string[] {
  const entry = ({ party, channel, delay }: Detector): string => {
    const peak = calibration.channels.find((found) => found.party === party && found.channel === channel);
    const note = peak
      ? `  # peak ${formatTime(peak.peakWidth, 2)} wide, ${formatNumber(peak.significance, 3)} σ high`
      : '';
    return `{ channel: ${channel}, delay: ${picoseconds(delay)} }${note}`;
  };
  return PARTIES.flatMap((party) => [
    `  ${party}:`,
    ...OUTCOMES.flatMap((outcome) => {
      const entries = detectorsOf(detectors, party, outcome).map(entry);
      if (entries.length === 0) return [];
      return entries.length === 1
        ? [`    ${outcome}: ${entries[0]}`]
        : [`    ${outcome}:`, ...entries.map((line) => `      - ${line}`)];
    }),
  ]);
}

function calibrateLines({ calibration: { clock }, separateTaggers }: Findings): string[] {
  if (!separateTaggers) return ['# Set this to true to find the delays again on every run.', 'calibrate: false'];
  if (!clock) return ['# The two taggers kept the same time. Every run checks that again.', 'calibrate: true'];
  return [
    `# Bob's clock was ${formatTime(clock.offset, 7)} ahead and drifted by ${formatNumber(clock.drift * 1e6)} ppm. Every run follows it anew.`,
    Math.abs(clock.offset) < 1 ? 'calibrate: true' : `calibrate: { offset: ${clock.offset.toFixed(3)} s }`,
  ];
}

/** A commented pipeline file for some findings, with paths relative to `out`. */
export function pipelineText(findings: Findings, out: string): string {
  const { certainty, doubts, binSize, detectors } = findings;
  const measured = detectors.some(({ outcome }) => outcome !== 'toa');
  return [
    ...sourceLines(findings.source, out),
    '',
    `# Parties and roles come from the pattern of correlation peaks. Certainty: ${certainty}.`,
    ...doubts.map((doubt) => `#   - ${doubt}`),
    '# A delay is how late the channel is. Add `efficiency` where detectors differ.',
    'detectors:',
    ...detectorLines(findings),
    '',
    ...calibrateLines(findings),
    '',
    'framing:',
    '  dimension: 4  # a starting point: `timebin scan` compares the choices under sweep',
    `  binSize: ${picoseconds(binSize)}  # ${measured ? 'the measured interferometer delay' : 'a guess from the peak width: set the interferometer delay'}`,
    '',
    '# The share of photons sent to time of arrival. Giving it adds a check of the basis totals.',
    '# toaProbability: 0.75',
    '',
    'analysis:',
    '  confidence: 0.99',
    '',
    'sweep:',
    '  over:',
    '    dimension: [2, 4, 8, 16]',
    `    binWidth: [${[1, 2, 4].map((lanes) => picoseconds(binSize / lanes)).join(', ')}]`,
    '',
  ].join('\n');
}
