import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { framingOf, keyError } from '../../core/config/bench.js';
import { sweptValues } from '../../core/config/link.js';
import type { RunPipeline } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import { quote } from '../../core/errors.js';
import type { PartyModel } from '../../core/model/model.js';
import { PARTIES, type PartyName, perParty } from '../../core/parties.js';
import { detectionShare } from '../../core/setups/detectors.js';
import { hasTwoTimes, type Simulation, simulateTags } from '../../stream/simulate/simulate.js';
import { DEFAULT_REORDER_WINDOW } from '../../stream/tags/align.js';
import { type ReadOptions, readingOf, sharingTick } from '../formats/format.js';
import { fileInputs, type TagFiles, type TagInput } from '../formats/input.js';
import { fileSize, openBytes, STDIN } from '../io/open-bytes.js';
import { removeAbandoned, scratchPath, withScratch } from '../io/scratch.js';
import { onFile } from '../io/system-error.js';
import { sourceFiles } from './files.js';
import { linkOf } from './link.js';

export function reorderWindowOf({ source }: Pipeline): number {
  return source?.reorderWindow ?? DEFAULT_REORDER_WINDOW;
}

/** The model's link as the keys under `source.simulate` say it really is, and the faults that no model has. */
export function simulationOf(pipeline: RunPipeline): Simulation {
  const simulate = pipeline.source?.simulate;
  if (!simulate)
    throw keyError(pipeline, 'source.simulate is missing', 'Add it, like source: { simulate: { duration: 1 s } }');
  const link = linkOf(pipeline, framingOf(pipeline, pipeline.sweep && sweptValues(pipeline.sweep)));
  const { efficiencies, splitter, armLoss, deadTime, afterpulsing, phase, ...faults } = simulate;
  const really = (party: PartyName): Partial<PartyModel> => ({
    ...link.model[party],
    ...(splitter && { splitter: splitter[party] }),
    ...(armLoss && { armLoss: armLoss[party] }),
    ...(deadTime !== undefined && { deadTime }),
    ...(afterpulsing && { afterpulsing }),
    ...(phase !== undefined && { phase: undefined }),
  });
  const model = { ...link.model, ...perParty(really), phase: phase ?? link.model.phase };
  const detectors = link.detectors.map((one) => ({
    ...one,
    efficiency: efficiencies?.[one.channel] ?? detectionShare(one, link.detectors),
  }));
  return { ...faults, link: { ...link, model, detectors } };
}

function simulatedInputs(pipeline: Pipeline): TagInput[] {
  const simulation = simulationOf(pipeline);
  if (pipeline.framing.sync !== undefined && !simulation.link.setup.isPulsed)
    throw keyError(pipeline, 'the simulator makes no sync tags for a bench with toa detectors', 'Remove framing.sync');
  return (hasTwoTimes(simulation) ? PARTIES : [undefined]).map((party) => ({
    name: party ? `simulation (${party})` : 'simulation',
    party,
    open: async ({ onProgress } = {}) => simulateTags({ ...simulation, onProgress }, party ? [party] : PARTIES),
  }));
}

/** One tick for the files that state none, or a tick for each key of `source.tags`. `pathOf` gives the file that is read. */
function ticksOf(pipeline: Pipeline, tags: TagFiles, pathOf: (path: string) => string): ReadOptions {
  const tick = pipeline.source?.tick;
  const keyed = new Map(Array.isArray(tags) ? [] : Object.entries(tags));
  const firstParts = [...keyed.values()].map(([first]) => pathOf(first));
  if (typeof tick !== 'object') return sharingTick({ tick }, firstParts);
  const ticks = Object.entries(tick).flatMap(([key, seconds]) => {
    const paths = keyed.get(key);
    if (paths) return paths.map((path) => [pathOf(path), seconds]);
    throw keyError(pipeline, `source.tick names ${quote(key)}, but source.tags does not`, 'Give both the same keys');
  });
  return { ticks: Object.fromEntries(ticks) };
}

/** `copies` maps a path to the file to read in its place. */
export function tagInputs(pipeline: RunPipeline, copies = new Map<string, string>()): TagInput[] {
  const { tags, simulate } = pipeline.source ?? {};
  if (simulate) return simulatedInputs(pipeline);
  if (!tags)
    throw keyError(
      pipeline,
      `there are no tags to read${pipeline.run ? ` for runs.${pipeline.run.index}` : ''}`,
      'Set source.tags or source.simulate, or give a tag file after the pipeline',
    );
  const reading = {
    ...readingOf({ ...pipeline.source, tick: undefined }),
    ...ticksOf(pipeline, tags, (path) => copies.get(path) ?? path),
    evenSync: pipeline.framing.sync === 0,
  };
  return fileInputs(tags, reading, reorderWindowOf(pipeline), copies);
}

/** Copies a pipe as its bytes come, without holding up the copying of another. */
async function copyPipe(pipe: string, path: string, signal: AbortSignal): Promise<void> {
  const { reader } = await openBytes(pipe, undefined, { isShared: true });
  const copy = (): Promise<void> => writeFile(path, reader.chunks(), { flag: 'wx', mode: 0o600, signal });
  await onFile(path, copy).finally(() => reader.close());
}

/**
 * Runs `work` on inputs that can be read more than once: pipes are first copied to scratch files. They are copied side by
 * side, since two taggers cannot wait for each other.
 */
export function withRereadableInputs<T>(pipeline: Pipeline, work: (inputs: TagInput[]) => Promise<T>): Promise<T> {
  const pipes = sourceFiles(pipeline).filter((path) => fileSize(path) === null);
  const copyOf = (pipe: string): string => join(tmpdir(), pipe === STDIN ? 'timebin-input' : basename(pipe));
  const copies = new Map(pipes.map((pipe) => [pipe, scratchPath(copyOf(pipe))]));
  if (pipes.length === 0) return work(tagInputs(pipeline));
  removeAbandoned(tmpdir(), () => false);
  return withScratch([...copies.values()], async () => {
    const failure = new AbortController();
    await Promise.all(
      [...copies].map(([pipe, path]) => copyPipe(pipe, path, failure.signal).catch((error) => failure.abort(error))),
    );
    failure.signal.throwIfAborted();
    return work(tagInputs(pipeline, copies));
  });
}
