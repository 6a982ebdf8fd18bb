import type { Framing } from '../../core/clicks/framing.js';
import { modelledLink } from '../../core/config/link.js';
import { type RunPipeline, runsOf } from '../../core/config/runs.js';
import type { Pipeline } from '../../core/config/schema.js';
import type { Link } from '../../core/model/model.js';
import type { ParameterValues } from '../../core/model/parameters.js';
import { withProfileRead } from './profile.js';
import { runName } from './provenance.js';

/** A pipeline's link, with what its files add: the profile, and the names of its runs. */
export function linkOf(pipeline: Pipeline & RunPipeline, framing: Framing, supplied: ParameterValues = {}): Link {
  const [link, names] = [modelledLink(withProfileRead(pipeline), framing, supplied), runsOf(pipeline).map(runName)];
  return {
    ...link,
    ...(link.runs && { runs: link.runs.map((run, i) => ({ ...run, setting: { ...run.setting, name: names[i] } })) }),
  };
}
