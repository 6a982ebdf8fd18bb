import { randomFillSync } from 'node:crypto';
import { analysisOptions } from '../../core/config/analysis.js';
import { framingOf, keyError } from '../../core/config/bench.js';
import { runsOf, setupOf } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import { isSifted, keyBlocks } from '../../core/distil/blocks.js';
import { withLeak } from '../../core/distil/length.js';
import { type BlockOutcome, distilledOf, MISMATCH, notDistilled } from '../../core/distil/summary.js';
import { joined } from '../../core/numeric/arrays.js';
import { type PerParty, perParty } from '../../core/parties.js';
import type { Distilled } from '../../core/result/distilled.js';
import type { Result } from '../../core/result/result.js';
import type { Blocked } from '../../core/timeline/blocks.js';
import { selectStretches } from '../../core/timeline/select.js';
import type { RandomBytes } from '../../stream/distil/bits.js';
import { CASCADE } from '../../stream/distil/cascade/index.js';
import type { Message } from '../../stream/distil/channel.js';
import { type BlockSecrets, connect, distilBlock, type Step } from '../../stream/distil/protocol.js';
import type { Reconciler } from '../../stream/distil/reconciler.js';
import type { RunOptions } from './count.js';
import { gather } from './gather.js';
import type { MeasureOptions } from './measure.js';
import { checkRequirements } from './require.js';
import { gatheredCounts, refuseMistakes, resultOf } from './run.js';
import { siftRun } from './sift.js';

export interface DistilOptions extends RunOptions {
  /** Hears how much of each step after the counting is done, from 0 to 1. */
  onStep?: (step: Step, share: number | null) => void;
  /** Is shown every message between the parties. */
  onMessage?: (message: Message) => void;
  /** Default: Cascade. */
  reconciler?: Reconciler;
  /** A run with more key rounds is distilled in blocks. Default 2²⁴. */
  symbolsPerBlock?: number;
  /** In place of the operating system's generator, for a test that must repeat. */
  random?: RandomBytes;
}

/** A result, which can be shown, and the bytes that are the parties' alone. Bits are packed highest first. */
export interface Distillation {
  result: Result & { distilled: Distilled };
  /** The symbols before correction, unless there was no use in sifting. */
  sifted?: PerParty<Uint16Array>;
  /** Where there is a key. Each block's seed starts a new byte. */
  keys?: PerParty<Uint8Array>;
  seed?: Uint8Array;
}

function refuseCounts(pipeline: Pipeline): void {
  for (const { source, run } of runsOf(pipeline)) {
    const kind = (['clicks', 'histogram'] as const).find((name) => source?.[name]);
    const place = `${run ? `runs.${run.index}` : 'source'}.${kind}`;
    if (kind)
      throw keyError(
        pipeline,
        `${place} holds counts, which do not say what each round gave, and so no key can be made of them`,
        'Give the tags, or use timebin run for the length alone',
      );
  }
}

/** Each block of the timeline tells how often each value came in it, which the key's length has not paid for. */
function published(result: Result, distilled: Distilled, pipeline: Pipeline): Distillation['result'] {
  const { blocks, laneBins, ...clicks } = result.clicks;
  const own = { ...result, clicks, distilled };
  if (pipeline.key?.leakedBits !== undefined)
    own.warnings.push({
      code: 'leak-ignored',
      message: 'distil counts the leak itself, so key.leakedBits is not used.',
    });
  if (distilled.obstacle !== MISMATCH || !own.keyLength) return own;
  const { leakedBits, secrecy, correctness } = own.keyLength;
  const failed = { ...own, keyLength: { bits: 0, leakedBits, secrecy, correctness, obstacle: MISMATCH } };
  return { ...failed, keyCosts: undefined, requirements: checkRequirements(pipeline, failed) };
}

function secretsOf(blocks: BlockSecrets[], hasKey: boolean): Omit<Distillation, 'result'> {
  const all = (bytesOf: (block: BlockSecrets) => Uint8Array | undefined): Uint8Array =>
    joined(
      Uint8Array,
      blocks.flatMap((block) => bytesOf(block) ?? []),
    );
  return {
    sifted: perParty((name) =>
      joined(
        Uint16Array,
        blocks.map(({ sifted }) => sifted[name]),
      ),
    ),
    ...(hasKey && {
      keys: perParty((name) => all(({ keys }) => keys?.[name])),
      seed: all(({ seed }) => seed),
    }),
  };
}

/**
 * Makes the key of a pipeline's tags: sifts, corrects, verifies and hashes, between two parties whose messages are
 * counted. The result is that of `runPipeline` for the leak that they made. Whoever holds the tags of both holds the key.
 */
export async function distilPipeline(pipeline: Pipeline, options: DistilOptions = {}): Promise<Distillation> {
  const { onStep, onMessage, reconciler = CASCADE, symbolsPerBlock, random = randomFillSync, ...reading } = options;
  refuseCounts(pipeline);
  refuseMistakes(pipeline);
  const [{ gives, words }, parties] = [setupOf(pipeline), connect(random, onMessage)];
  const sift: MeasureOptions['onCounted'] = async (recorded, edges, counts) => {
    if (!isSifted(recorded.bench.framing)) return;
    const onProgress = { alice: undefined, bob: (share: number | null) => onStep?.('sifting', share) };
    await parties.channel.both((name) => siftRun(parties[name], name, { recorded, edges, counts }, onProgress[name]));
  };
  const request = { ...reading, framings: [framingOf(pipeline)], detailed: true };
  const counts = gatheredCounts(
    pipeline,
    await gather(pipeline, { ...request, ...(gives.key && { onCounted: sift }) }),
  );

  const { clicks } = counts;
  const { key: { leakedBits, ...key } = {}, ...rest } = analysisOptions(pipeline, counts.detectors);
  const settings = { ...rest, key };
  const isChosen = gives.key && pipeline.select && clicks.blocks;
  const choice = isChosen ? selectStretches(clicks as Blocked, settings, { hidesErrors: true }) : undefined;
  const planned = gives.key
    ? keyBlocks(clicks, settings, choice, symbolsPerBlock)
    : (words.noKey ?? 'This set-up gives no key.');
  if (typeof planned === 'string')
    return {
      result: published(await resultOf(pipeline, counts, { settings, choice }), notDistilled(planned), pipeline),
    };

  const made: (BlockOutcome & BlockSecrets)[] = [];
  for (const [i, block] of planned.entries())
    made.push(
      await distilBlock(parties, block, reconciler, (step, share) => onStep?.(step, (i + share) / planned.length)),
    );
  const distilled = distilledOf(clicks, made);
  const result = await resultOf(pipeline, counts, { settings: withLeak(settings, distilled.leakedBits), choice });
  return { result: published(result, distilled, pipeline), ...secretsOf(made, distilled.bits > 0) };
}
