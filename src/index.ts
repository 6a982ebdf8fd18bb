import type { Result, SweepResult } from './result/result.js';

export type { CertifiedFigures } from './bounds/certified.js';
export { coherenceSum } from './bounds/coherence-sum.js';
export { entanglementOfFormation } from './bounds/eof.js';
export { errorCorrection } from './bounds/error-correction.js';
export { fidelity } from './bounds/fidelity.js';
export { type Figures, figures } from './bounds/figures.js';
export type { KeyLength, KeySettings } from './bounds/key-length.js';
export { guessingProbability } from './bounds/min-entropy.js';
export { vonNeumannEntropy } from './bounds/von-neumann.js';
export type { Check } from './checks/check.js';
export type { ClickMatrices, Clicks } from './clicks/clicks.js';
export { loadPipeline, parsePipeline } from './config/load.js';
export type { Pipeline, PipelineInput } from './config/schema.js';
export { TimebinError, type Warning } from './errors.js';
export type { Chsh } from './estimates/chsh.js';
export type { Fringe } from './estimates/fringe.js';
export type { Tomography } from './estimates/tomography.js';
export { convertTags } from './formats/convert.js';
export { type FileOptions, type Inspection, inspectTags } from './formats/inspect.js';
export { type CorrelateOptions, correlateTags } from './jobs/correlate.js';
export type { RunOptions } from './jobs/count.js';
export { predictPipeline } from './jobs/predict.js';
export { runPipeline } from './jobs/run.js';
export { scanPipeline } from './jobs/scan.js';
export { simulatePipeline } from './jobs/simulate.js';
export { sweepPipeline } from './jobs/sweep.js';
export { fringeOfTable, tomographyOfTable } from './jobs/tables.js';
export type { Correlation } from './result/correlation.js';
export { readClicks } from './result/read-clicks.js';
export { readResult } from './result/read-result.js';
export type { Result, SweepResult } from './result/result.js';
export { mergeClicks } from './setups/campaign.js';
export type { Analysis, AnalysisOptions } from './setups/setup.js';
export { analyzeClicks } from './setups/table.js';
export { boundState, type StateOptions } from './state/reconstruct.js';
export type { BoundedState, PartialState } from './state/state.js';

/** Writes a result's data files and report into a folder, as `--out` does. The plotting code loads on first use. */
export async function writeOutputs(result: Result | SweepResult, folder: string): Promise<void> {
  await (await import('./report/files.js')).writeOutputs(result, folder);
}
