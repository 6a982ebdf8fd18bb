import type { Bench } from '../../core/bench.js';
import { type Clicks, outcomesOf } from '../../core/clicks/clicks.js';
import type { Framing } from '../../core/clicks/framing.js';
import { partsOf } from '../../core/clicks/parts.js';
import { tablesOf } from '../../core/clicks/tables.js';
import type { Observed } from '../../core/compare/observations.js';
import { keyError } from '../../core/config/bench.js';
import { runsOf } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import { type Link, partyModel } from '../../core/model/model.js';
import { withParameters } from '../../core/model/parameters.js';
import { matrixSum, range } from '../../core/numeric/arrays.js';
import { PARTIES, type PartyName } from '../../core/parties.js';
import type { Result } from '../../core/result/result.js';
import { detectorsOf } from '../../core/setups/detectors.js';
import { linkOf } from './link.js';

export type Measurements = Pick<Result, 'clicks' | 'diagnostics' | 'provenance'>;

/** What a model leaves open and the tags show: each party's dead time, on its first detector that has one, and the pulses. */
function withMeasured(link: Link, { clicks: { pulses, duration }, diagnostics }: Measurements): Link {
  const deadTimes = PARTIES.flatMap((party) => {
    const time = diagnostics?.deadTimes?.[party].find((own) => own !== null);
    return time && partyModel(link.model, party).deadTime === undefined ? [[`${party}.deadTime`, time]] : [];
  });
  const pulseRate =
    link.setup.isPulsed && !link.model.pulseRate && pulses && duration ? { pulseRate: pulses / duration } : {};
  return withParameters(link, { ...Object.fromEntries(deadTimes), ...pulseRate });
}

/** The framing that some counts have. The pipeline fills in what a stored file lacks. */
function framingOfCounts(pipeline: Pipeline, clicks: Clicks): Framing {
  if (clicks.window) return { dimension: 2, binSize: clicks.window, guardBins: 0 };
  const given = pipeline.framing;
  const { dimension, binSize = given.binSize, binWidth = given.binWidth, guardBins = given.guardBins, lag } = clicks;
  if (binSize === undefined)
    throw keyError(pipeline, 'the model needs a bin size, and the clicks file has none', 'Set framing.binSize');
  return { dimension, binSize, binWidth, guardBins, lag };
}

/** The bench of a run as it was counted: with the outcomes that had tags, and its own lag and phases. */
function benchOfCounts(stated: Bench, counts: Clicks, isOneOfSeveral: boolean): Bench {
  const { setup } = stated;
  const isLit = (party: PartyName, outcome: number): boolean =>
    counts.singles
      ? counts.singles[party][outcome] > 0
      : Boolean(counts.window) ||
        tablesOf(counts).some(
          ([name, table]) => outcomesOf(name)[PARTIES.indexOf(party)] === outcome && matrixSum(table) > 0,
        );
  const detectors = PARTIES.flatMap((party) =>
    setup.outcomes.flatMap((outcome, i) => {
      const own = detectorsOf(stated.detectors, party, outcome);
      return isLit(party, i) ? (own.length > 0 ? own : { party, outcome, channel: -1, delay: 0, efficiency: 1 }) : [];
    }),
  );
  const setting = isOneOfSeveral || counts.phase ? { name: counts.name, phase: counts.phase } : undefined;
  return { setup, detectors, framing: { ...stated.framing, lag: counts.lag }, setting };
}

/** Each run or slice of a measurement, and a link that has a run for each. */
export function observationsOf(pipeline: Pipeline, measured: Measurements): { observed: Observed[]; link: Link } {
  if (measured.clicks.histogram)
    throw keyError(pipeline, 'a model needs singles, and a histogram has none', 'Run on the tags, or remove the model');
  const link = withMeasured(linkOf(pipeline, framingOfCounts(pipeline, measured.clicks)), measured);
  const parts = partsOf(measured.clicks);
  const origins = runsOf(pipeline).flatMap(({ source }, i) =>
    range(source?.slices ?? 1).map((slice) => ({ bench: link.runs?.[i] ?? link, from: source?.from ?? 0, slice })),
  );
  // Stored counts may hold runs that the pipeline does not list.
  const originOf = (i: number): (typeof origins)[number] =>
    origins.length === parts.length ? origins[i] : { bench: link, from: 0, slice: 0 };
  const observed = parts.map((counts, i) => {
    const [{ from, slice }, length] = [originOf(i), (counts.duration ?? 0) + (counts.pauses ?? 0)];
    // Frames that follow the sync of a source without pulses come at a rate that the model does not know.
    const isTimed = counts.duration && (counts.sync === undefined || link.setup.isPulsed);
    return {
      from: from + slice * length,
      to: from + (slice + 1) * length,
      counts: isTimed ? counts : { ...counts, duration: undefined, singles: undefined },
    };
  });
  const benches = parts.map((counts, i) => benchOfCounts(originOf(i).bench, counts, Boolean(measured.clicks.parts)));
  return {
    observed,
    link: measured.clicks.parts ? { ...link, runs: benches } : { ...link, ...benches[0], runs: undefined },
  };
}
