import { parseSetting, type Setting, settingIn } from '../clicks/setting.js';
import { PARTIES, type PartyName, type PerParty, perParty } from '../parties.js';
import type { Role, Setup } from '../setups/setup.js';
import { ROLES, setupOfRoles } from '../setups/table.js';
import type { Pipeline } from './schema.js';

export const SOURCE_KINDS = ['tags', 'simulate', 'clicks', 'histogram'] as const;
/** Between the seeds of a pipeline's simulated runs, so that they differ from those of the next seed too. */
const SEED_STEP = 2 ** 20;

/** A pipeline with one source. If it stands for one of `runs`, it says which, and what set-up they all make. */
export type RunPipeline = Omit<Pipeline, 'runs'> & {
  run?: { index: number; setup: Setup; name?: string; lag: number; phase?: PerParty<number>; setting?: Setting };
};

/** The seed of a simulated run that has none of its own. */
export function seedOfRun({ source }: Pipeline, index: number): number {
  return (source?.simulate?.seed ?? 1) + index * SEED_STEP;
}

/** The runs' settings, in the unit of the first as far as they can be. */
function settingsOf(runs: NonNullable<Pipeline['runs']>): (Setting | undefined)[] {
  const given = runs.map(({ setting = '' }) => parseSetting(setting) ?? undefined);
  const unit = given.find(Boolean)?.unit ?? '';
  return given.map((own) => own && (settingIn(unit, own) ?? own));
}

/** Each run as a pipeline of its own, with what it leaves out taken from the top level. */
export function runsOf({ runs, ...pipeline }: Pipeline): RunPipeline[] {
  if (!runs) return [pipeline];
  const setup = setupOf({ ...pipeline, runs });
  const settings = settingsOf(runs);
  return runs.map(({ name, detectors, phase, setting: _, lag = 1, ...own }, index) => {
    const source = { ...pipeline.source };
    if (SOURCE_KINDS.some((kind) => own[kind])) for (const kind of SOURCE_KINDS) delete source[kind];
    Object.assign(source, own);
    if (source.simulate) {
      const shared = pipeline.source?.simulate;
      const seed = own.simulate?.seed ?? seedOfRun(pipeline, index);
      source.simulate = { ...shared, ...source.simulate, seed };
    }
    const parties = perParty((party) => detectors?.[party] ?? pipeline.detectors[party]);
    return {
      ...pipeline,
      source,
      detectors: parties,
      run: { index, setup, name, lag, phase, setting: settings[index] },
    };
  });
}

/** The roles that a party has a detector for, in any run. */
export function rolesOf({ detectors, runs = [{}] }: Pipeline, party: PartyName): Role[] {
  return ROLES.filter((role) => runs.some((run) => (run.detectors?.[party] ?? detectors[party])[role]?.length));
}

/** The set-up that the detectors of all runs make together. */
export function setupOf(pipeline: Pipeline & RunPipeline): Setup {
  return (
    pipeline.run?.setup ??
    setupOfRoles(
      PARTIES.flatMap((party) => rolesOf(pipeline, party)),
      pipeline.framing.sync !== undefined,
    )
  );
}

/** Whether the time basis and the phase basis are recorded at once, at one setting. */
export function isOneFullRun(pipeline: Pipeline): boolean {
  return setupOf(pipeline).roles.includes('toa') && !pipeline.runs && (pipeline.source?.slices ?? 1) === 1;
}
