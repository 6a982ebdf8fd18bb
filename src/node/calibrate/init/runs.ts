import { basename } from 'node:path';
import { bestOf, groupBy } from '../../../core/numeric/arrays.js';
import { setupOfRoles } from '../../../core/setups/table.js';
import { FAINTEST_OF_THREE } from '../../../stream/calibrate/delays.js';
import { DEFAULT_REORDER_WINDOW } from '../../../stream/tags/align.js';
import { fileInputs } from '../../formats/input.js';
import { type FileOptions, inspectTags } from '../../formats/inspect.js';
import { screenChannels } from './channels.js';
import { edgesBetween } from './edges.js';
import type { Findings } from './examine.js';
import { hasThreePeaks, TWO_PEAKS_ONLY } from './outputs.js';

/** Whether each file holds both parties, some behind their interferometers, and they are not simply parts of one recording. */
export async function areRuns(files: string[], options: FileOptions): Promise<boolean> {
  if (files.length < 2) return false;
  const reorderWindow = options.reorderWindow ?? DEFAULT_REORDER_WINDOW;
  const seen: { channels: string; hasFringe: boolean }[] = [];
  for (const file of files) {
    const { sample } = await screenChannels(fileInputs([file], options, reorderWindow), reorderWindow);
    const edges = edgesBetween(sample, sample, 0, { faintest: FAINTEST_OF_THREE });
    if (edges.length === 0) return false;
    seen.push({ channels: [...sample.keys()].join(), hasFringe: hasThreePeaks(edges) });
  }
  if (!seen.some(({ hasFringe }) => hasFringe)) return false;
  if (seen.some(({ channels }) => channels !== seen[0].channels)) return true;
  // Without toa detectors, parts are just as well taken for runs, whose phases may differ.
  if (seen[0].channels.split(',').length <= 4) return true;
  const spans = await Promise.all(files.map((file) => inspectTags(file, options)));
  return spans.some(({ first }, i) => i > 0 && Number(first) < Number(spans[i - 1].last));
}

const hasOutputs = ({ detectors }: Findings): boolean => detectors.some(({ outcome }) => outcome !== 'toa');

/** Whether two runs have the same channels at the same delays. Which output is plus changes with the phase, and is ignored. */
function isAlike(first: Findings, other: Findings): boolean {
  const widthOf = (channel: number): number =>
    other.calibration.channels.find((one) => one.channel === channel)?.peakWidth ?? 0;
  return (
    first.detectors.length === other.detectors.length &&
    other.detectors.every(({ party, channel, delay, outcome }) =>
      first.detectors.some(
        (one) =>
          one.party === party &&
          one.channel === channel &&
          (one.outcome === 'toa') === (outcome === 'toa') &&
          Math.abs(one.delay - delay) <= widthOf(channel) / 2,
      ),
    )
  );
}

/** The findings of several runs as those of one measurement, whose bin is the shortest delay. */
export function joinRuns(files: string[], runs: Findings[]): Findings {
  const delayOf = (run: Findings): number =>
    hasOutputs(run) && 'binSize' in run.framing ? run.framing.binSize : Number.POSITIVE_INFINITY;
  const main = bestOf(runs, (run) => -Number(delayOf(run).toPrecision(1)) * (1 + Math.min(1, run.doubts.length) / 100));
  const lags = runs.map((run) => (hasOutputs(run) ? delayOf(run) / delayOf(main) : 1));
  // Another run makes up for a missing basis, output or fringe.
  const isExplained = (doubt: string): boolean =>
    doubt === TWO_PEAKS_ONLY || /^[01] of .* look like interferometer outputs/.test(doubt);
  const doubts = runs.flatMap((run, i) => [
    ...run.doubts.filter((doubt) => !isExplained(doubt)).map((doubt) => `in ${basename(files[i])}, ${doubt}`),
    ...(Math.abs(lags[i] - Math.round(lags[i])) > 0.1
      ? [`the delay in ${basename(files[i])} is no multiple of the shortest`]
      : []),
  ]);
  const roles = runs.flatMap(({ detectors }) => detectors.map(({ outcome }) => outcome));
  const longest = Math.round(Math.max(...lags));
  const framing =
    'dimension' in main.framing && longest !== 1
      ? { ...main.framing, dimension: Math.max(main.framing.dimension, Math.min(64, longest ** 2), 2 * longest) }
      : main.framing;
  return {
    ...main,
    setup: setupOfRoles(roles, 'sync' in framing).name,
    framing,
    runs: runs.map((run, i) => ({
      file: files[i],
      lag: Math.round(lags[i]),
      ...(!isAlike(main, run) && { own: run }),
    })),
    certainty: doubts.length === 0 ? 'sure' : doubts.every((doubt) => doubt.endsWith('faint')) ? 'likely' : 'unsure',
    doubts,
    warnings: groupBy(
      runs.flatMap(({ warnings }) => warnings),
      ({ message }) => message,
    ).map(([first]) => first),
  };
}
