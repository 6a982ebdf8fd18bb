import type { Description } from '../../core/correlate/describe.js';
import { commonUnit, floorIn, minus, plus, times, toNumber, toSeconds, ZERO } from '../../core/exact.js';
import { once } from '../../core/numeric/once.js';
import type { ChannelPair, Correlation } from '../../core/result/correlation.js';
import { formatCount } from '../../core/units.js';
import { chooseLags, withNeighbours } from '../../stream/calibrate/lags/choose.js';
import { readLags } from '../../stream/calibrate/lags/read.js';
import { lagSample } from '../../stream/calibrate/lags/sample.js';
import { pulsePeriod } from '../../stream/calibrate/lags/survey.js';
import { countLags } from '../../stream/counters/count-lags.js';
import { align, takeCensus } from '../../stream/tags/align.js';
import { Census } from '../../stream/tags/census.js';
import { holdStart } from '../../stream/tags/hold.js';
import { SYNC_CHANNEL, withSyncTags } from '../../stream/tags/sync-tags.js';
import { inputNames, type TagInput, withOpened } from '../formats/input.js';
import { liveDuration, recordingWarnings, refuseCoarseTimes } from '../formats/recording.js';
import { fileSize, type OnBytes } from '../io/open-bytes.js';
import { lagsInParallel } from '../threads/parallel.js';
import type { Opened } from '../threads/segment.js';
import type { ThreadOptions } from '../threads/shares.js';
import { channelsIn, type Listing, refuseSilent, selectPairs } from './channel-pairs.js';
import { afterSync, givenLags, type LagOptions, lagBinsOf } from './correlation-bins.js';
import { correlationWarnings, pulseWarnings } from './correlation-warnings.js';
import type { RunOptions } from './count.js';

export interface PairOptions extends LagOptions, Pick<RunOptions, 'threads' | 'onProgress'> {
  /** Channels. Without them, all pairs. With two files the start is in the first, and the stop in the second. */
  start?: number;
  stop?: number;
}

/** `reorderWindow` is in seconds. */
type Request = PairOptions & Pick<ThreadOptions, 'recordsPerThread'> & { reorderWindow: number };

/** Of each file, to choose the range and the bin from. */
const SAMPLE_TAGS = 2 ** 20;

/** A lone file that counts its sync pulses has them as a channel, if that is named. */
export function asksForSync({ start, stop }: PairOptions, files: number): boolean {
  return files === 1 && (start === SYNC_CHANNEL || stop === SYNC_CHANNEL);
}

/** From picoseconds after a delay, to seconds. */
function inSeconds({ peaks, background, period }: Description, delay: number): Pick<ChannelPair, keyof Description> {
  const lag = (time: number): number => (time + delay) / 1e12;
  return {
    peaks: peaks.map(({ position, width, window, standardError, ...rest }) => ({
      position: lag(position),
      width: width / 1e12,
      ...rest,
      window: [lag(window[0]), lag(window[1])],
      standardError: { ...standardError, position: standardError.position / 1e12 },
    })),
    background,
    ...(period && { period: period / 1e12 }),
  };
}

/** One pass over the files. `known` lists their channels, which are otherwise those of their first tags. */
async function correlateOnce(
  sources: (TagInput & Pick<Opened, 'stream' | 'log'>)[],
  options: Request & { onBytes: OnBytes },
  known?: Listing[],
): Promise<{ correlation: Correlation; listings: Listing[]; isComplete: boolean }> {
  const [{ reorderWindow }, [first]] = [options, sources];
  const areTwoEnds = first.party !== undefined;
  const isSynced = asksForSync(options, sources.length) && first.pieces?.[0].options.evenSync;
  const syncTicks = isSynced ? first.stream.syncPeriod : undefined;
  const syncPeriod = syncTicks ? times(first.stream.tick, BigInt(syncTicks)) : undefined;
  const given = { ...givenLags(options), ...(syncPeriod && afterSync(syncPeriod, options)) };
  const held = await Promise.all(
    sources.map(({ stream }) =>
      holdStart(syncTicks ? withSyncTags(stream, syncTicks) : stream, (tags) => tags >= SAMPLE_TAGS),
    ),
  );
  const glanced = async ({ name }: TagInput, i: number): Promise<Listing> => ({
    name,
    channels: channelsIn((await takeCensus(held[i].start(), reorderWindow)).totals()),
  });
  const selection = selectPairs(known ?? (await Promise.all(sources.map(glanced))), options, areTwoEnds);
  const unit = commonUnit(sources.map(({ stream }) => stream.tick));
  const plan = { ...selection, unit, reorderWindow };
  // Between two ends the offset is a delay, so that however long it is, no tags wait for it.
  const delayUnits = areTwoEnds ? floorIn(given.offset ?? ZERO, unit) : 0n;
  const delay = times(unit, delayUnits);
  const routed = sources.map((source, index) => ({
    ...source,
    tick: source.stream.tick,
    stream: held[index].whole,
    census: new Census(),
    routes: selection.channels.flatMap(({ file, channel }, label) =>
      file === index ? { channel, label, delay: file > 0 ? delayUnits : 0n } : [],
    ),
  }));

  const choose = once(async () => {
    const starts = routed.map(({ routes }, i) => ({ routes, stream: held[i].start() }));
    const resolution = Math.min(...sources.map(({ stream }) => toNumber(stream.resolution ?? unit)));
    const sample = await lagSample(align(starts, plan), plan, resolution);
    const isWhole = held.every((one) => one.isWhole);
    const bins = lagBinsOf(
      chooseLags(sample, { ...given, offset: given.offset && minus(given.offset, delay) }, isWhole),
      sample,
    );
    const period = syncPeriod
      ? undefined
      : pulsePeriod(sample, toNumber(bins.from) + (bins.length * toNumber(bins.bin)) / 2);
    const job = { ...plan, bins: withNeighbours(bins, sample, period) };
    sample.runs.length = 0;
    return { sample, bins, period, job };
  });
  const shared = syncPeriod ? null : await lagsInParallel(routed, plan, options, async () => (await choose()).job);
  const { sample, bins, period, job } = await choose();
  const counted = job.bins;
  const { counts, inBursts } = shared ?? (await countLags(routed, job));
  const recordings = routed.map(({ name, tick, log, census }, i) => ({
    name,
    tick,
    ...(shared?.seen[i] ?? { log, census: census.totals() }),
  }));
  refuseSilent(recordings, selection);
  for (const { log } of recordings) refuseCoarseTimes(log, [toSeconds(bins.bin)], [Number.POSITIVE_INFINITY]);

  const { duration } = liveDuration(recordings, areTwoEnds ? [ZERO, delay] : undefined);
  const tagsOf = (label: number): number => {
    const { file, channel } = selection.channels[label];
    const isCounted = syncPeriod && channel === SYNC_CHANNEL;
    return isCounted ? Math.floor(duration / toSeconds(syncPeriod)) + 1 : recordings[file].census.channels[channel];
  };
  const picoseconds = (seconds: number): number => Math.max(1, 1e12 * seconds);
  const rates = selection.channels.map(
    ({ file }, label) => tagsOf(label) / picoseconds(liveDuration([recordings[file]]).duration),
  );
  const found = readLags(counts, counted, sample, { rates, duration: picoseconds(duration) }, bins);
  const margin = (counted.length - bins.length) / 2;
  const pairs = selection.pairs.map(([start, stop], i) => {
    const deadTime = start === stop && sample.deadTimes[start];
    return {
      start: selection.channels[start].channel,
      stop: selection.channels[stop].channel,
      counts: Array.from(counts.subarray(i * counted.length + margin, (i + 1) * counted.length - margin)),
      ...inSeconds(found[i], toNumber(delay)),
      singles: { start: tagsOf(start), stop: tagsOf(stop) },
      ...(deadTime && { deadTime: deadTime / 1e12 }),
    };
  });
  const files = areTwoEnds ? sources.map(({ name }) => name) : [inputNames(sources)];
  const histograms = { bin: toSeconds(bins.bin), from: toSeconds(plus(bins.from, delay)), pairs, duration, files };
  const warnings = [
    ...recordings.flatMap((one) => recordingWarnings(one, reorderWindow)),
    ...correlationWarnings(histograms, sample.step / 1e12, options, inBursts),
    ...pulseWarnings(histograms, period && period / 1e12, syncPeriod && toSeconds(syncPeriod)),
  ];
  const listings = recordings.map(({ name, census }) => ({ name, channels: channelsIn(census) }));
  const wanted = selectPairs(listings, options, areTwoEnds);
  return {
    correlation: { ...histograms, warnings },
    listings,
    isComplete: wanted.channels.length === selection.channels.length,
  };
}

/** Histograms the time differences between the channels of some inputs, or from Alice's to Bob's if each has one. */
export async function correlateInputs(inputs: TagInput[], options: Request): Promise<Correlation> {
  const pass = (known?: Listing[]): ReturnType<typeof correlateOnce> =>
    withOpened(inputs, options.onProgress, (opened, onBytes) =>
      correlateOnce(
        inputs.map((input, i) => ({ ...input, ...opened[i] })),
        { ...options, onBytes },
        known,
      ),
    );
  const first = await pass();
  if (first.isComplete) return first.correlation;
  // A channel had no tag until after the first ones.
  if (inputs.every(({ pieces = [] }) => pieces.every(({ path }) => fileSize(path) !== null)))
    return (await pass(first.listings)).correlation;
  const message = `Some channels have no tag among the first ${formatCount(SAMPLE_TAGS)}, and were left out, since a pipe cannot be read twice. Name them with --start and --stop.`;
  return { ...first.correlation, warnings: [...first.correlation.warnings, { code: 'late-channel', message }] };
}
