import { BARS_PER_BIN, delayOf, lagOf } from '../../../core/clicks/peaks.js';
import { times, toSeconds } from '../../../core/exact.js';
import { partyLabel } from '../../../core/parties.js';
import { anchorOf, type Detector } from '../../../core/setups/detectors.js';
import type { Words } from '../../../core/setups/words/words.js';
import { framesOf } from '../../../stream/counters/count.js';
import type { Snapshot } from '../../live/board.js';
import { diagnosticsOf } from '../diagnostics.js';
import { gatherCounted } from '../gather.js';
import { channelTallies } from '../singles.js';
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

/** The seconds that all streams have covered. One that has been read further than the others adds no coincidences. */
function countedTime({ inputs, measurement: { counts, detectors } }: LiveSums): number {
  const spans = counts[0].recordings.flatMap(({ tick, census: { span } }, i) => {
    const { party } = inputs[i];
    const delay = party ? anchorOf(detectors, party).delay : 0;
    return span ? [[span.earliest, span.latest].map((ticks) => toSeconds(times(tick, ticks)) - delay)] : [];
  });
  return Math.max(0, Math.min(...spans.map(([, to]) => to)) - Math.max(...spans.map(([from]) => from)));
}

/** Some detectors' tags a second over all the sums, as the report gives them. */
function meanSingles({ pipeline, measurement }: LiveSums, detectors: Detector[]): (number | null)[] {
  const tallies = channelTallies(pipeline, gatherCounted(pipeline, [measurement]));
  return detectors.map(({ party, channel }) => {
    const own = tallies.find((tally) => tally.party === party && tally.channel === channel);
    return own?.seconds ? own.tags / own.seconds : null;
  });
}

/** What the board shows of the sums. `detectors` are those that it names, whatever calibration made of their roles. */
export function snapshotOf(sums: LiveSums, detectors: Detector[]): Snapshot {
  const { clicks, counts, tags } = sums.measurement;
  return {
    from: 0,
    to: countedTime(sums),
    counts: clicks[0],
    coincidences: framesOf(counts[0]).tallies.kept,
    singles: meanSingles(sums, detectors),
    tags: tags.total,
    peaks: peaksOf(sums),
  };
}
