import { setImmediate } from 'node:timers/promises';
import { circularCorrelator } from '../../../core/correlate/circular.js';
import type { Band } from '../../../core/correlate/line.js';
import { slantedBands, tilingOf } from '../../../core/correlate/slanted.js';
import { between, spanOf } from '../../../core/correlate/times.js';
import { clamp, sum } from '../../../core/numeric/arrays.js';
import type { PerParty } from '../../../core/parties.js';
import type { Lock } from './lock.js';
import { driftsOf, type Stage } from './plan.js';
import { zoomIn } from './zoom.js';

/** Chance hardly ever makes a band this strong, so it is looked at without waiting for the stage to end. */
const STRIKING = 7;
/** Seconds of work between two such looks, and for one look. */
const [BATCH_COST, LOOK_COST] = [0.4, 0.12];

async function* candidatesOf(a: Float64Array, b: Float64Array, stage: Stage): AsyncGenerator<[Band[], share: number]> {
  const { bins, drift, tilt, reach, step } = stage;
  const time = a[0] + spanOf(a) / 2;
  const line = { time, offset: drift * time, slope: drift };
  if (bins === null) {
    const { offsets, slopes } = tilingOf(stage, spanOf(a), step);
    for (const band of slantedBands(a, b, { line, reach, tilt }, step, 16)) yield [[band], 1 / (offsets * slopes)];
    return;
  }
  const [correlate, drifts] = [await circularCorrelator(a, b, bins), driftsOf(stage)];
  for (const slope of drifts) yield [correlate({ ...line, slope }, reach), 1 / drifts.length];
}

/** The lines of pairs that one stage finds, the likeliest first. `onWork` hears each share of the stage that is done. */
async function* locksOfStage(
  { alice, bob }: PerParty<Float64Array>,
  stage: Stage,
  onWork: (share: number) => void,
): AsyncGenerator<Lock> {
  const from = alice[0] + (spanOf(alice) - stage.span) / 2;
  const a = between(alice, from, from + stage.span + 1);
  const b = between(
    bob,
    from * (1 + stage.drift) - stage.reach - stage.tilt * stage.span,
    (from + stage.span) * (1 + stage.drift) + stage.reach + stage.tilt * stage.span,
  );
  if (a.length < 10 || b.length < 10) return;

  const lines = (width: number): number =>
    (1 + (2 * stage.reach) / width) * (1 + (2 * stage.tilt * stage.span) / width);
  const waiting: Band[] = [];
  function* look(most: number, least: number): Generator<Lock> {
    waiting.sort((x, y) => y.strength - x.strength);
    for (let looks = 0; looks < most && waiting[0]?.strength > least; looks++) {
      const lock = zoomIn(a, b, waiting.shift() as Band, lines);
      if (lock) yield lock;
    }
  }
  let sinceLook = 0;
  for await (const [bands, share] of candidatesOf(a, b, stage)) {
    waiting.push(...bands);
    onWork(share);
    sinceLook += share * stage.cost;
    if (sinceLook < BATCH_COST) continue;
    sinceLook = 0;
    yield* look(2, STRIKING);
    // This lets signals through.
    await setImmediate();
  }
  yield* look(clamp(stage.cost / LOOK_COST / 3, 2, 50), 0);
}

/** The lines of pairs that some stages find, one after another. `onProgress` hears the share of all the work that is done. */
export async function* locksOf(
  tags: PerParty<Float64Array>,
  stages: Stage[],
  onProgress?: (share: number) => void,
): AsyncGenerator<Lock> {
  const total = sum(stages.map(({ cost }) => cost));
  let done = 0;
  for (const stage of stages) {
    yield* locksOfStage(tags, stage, (share) => {
      done += share * stage.cost;
      onProgress?.(Math.min(1, done / total));
    });
  }
}
