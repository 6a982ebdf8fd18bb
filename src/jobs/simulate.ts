import { resolve } from 'node:path';
import type { Pipeline } from '../config/schema.js';
import { usageError, type Warning } from '../errors.js';
import { emptyLog } from '../formats/log.js';
import { tagFile } from '../formats/writers/write.js';
import { writeFiles } from '../io/atomic.js';
import { PARTIES, type PerParty } from '../parties.js';
import { simulateTags } from '../simulate/simulate.js';
import { simulationOf } from './inputs.js';
import { inputFiles } from './settings.js';

/** Writes the pipeline's simulated tags to one file, or to one for each party, in the format of the extension. */
export async function simulatePipeline(
  pipeline: Pipeline,
  out: string | PerParty<string>,
  { onProgress }: { onProgress?: (share: number) => void } = {},
): Promise<{ tags: number; warnings: Warning[] }> {
  if (typeof out !== 'string' && resolve(out.alice) === resolve(out.bob))
    throw usageError(out.bob, 'both parties would write to it', 'Give two names');
  const simulation = { ...simulationOf(pipeline), onProgress };
  const targets =
    typeof out === 'string'
      ? [{ path: out, parties: PARTIES }]
      : PARTIES.map((party) => ({ path: out[party], parties: [party] }));
  const log = emptyLog();
  let tags = 0;
  const count = (written: number): void => {
    tags += written;
  };
  await writeFiles(
    targets.map(({ path, parties }) => tagFile(path, async () => simulateTags(simulation, parties), log, count)),
    inputFiles(pipeline),
  );
  return { tags, warnings: log.warnings };
}
