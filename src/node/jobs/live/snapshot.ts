import { BARS_PER_BIN, delayOf, lagOf } from '../../../core/clicks/peaks.js';
import { partyLabel } from '../../../core/parties.js';
import type { Detector } from '../../../core/setups/detectors.js';
import type { Words } from '../../../core/setups/words/words.js';
import { framesOf } from '../../../stream/counters/count.js';
import type { Snapshot } from '../../live/board.js';
import { diagnosticsOf } from '../diagnostics.js';
import { tagsOf } from '../measurement.js';
import type { LiveSums } from './analysis.js';

export function detectorName({ party, outcome, channel }: Detector, { bases }: Words): string {
  return `${partyLabel(party)} ${outcome === 'toa' ? bases.time : outcome} (${channel})`;
}

/** The peaks of all tags. A qubit receiver has those of its first tags only. */
function peaksOf({ measurement }: LiveSums): Snapshot['peaks'] {
  const [clicks] = measurement.clicks;
  if (clicks.peaks)
    return { first: lagOf(0) * delayOf(clicks), step: delayOf(clicks) / BARS_PER_BIN, counts: clicks.peaks };
  return measurement.tags.total > 0 ? diagnosticsOf(measurement).peaks : undefined;
}

/** What the board shows of the sums. `detectors` are those that it names, whatever calibration made of their roles. */
export function snapshotOf(sums: LiveSums, detectors: Detector[]): Snapshot {
  const {
    clicks: [clicks],
    counts,
    tags,
  } = sums.measurement;
  return {
    from: 0,
    counts: clicks,
    to: (clicks.duration ?? 0) + (clicks.pauses ?? 0),
    coincidences: framesOf(counts[0]).tallies.kept,
    singles: detectors.map((detector) => tagsOf(sums.inputs, tags.streams, detector)),
    tags: tags.total,
    peaks: peaksOf(sums),
  };
}
