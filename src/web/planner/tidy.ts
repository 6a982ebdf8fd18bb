import { valueAt } from '../../core/config/overrides.js';
import { runsOf } from '../../core/config/runs.js';
import { type Pipeline, pipelineSchema } from '../../core/config/schema.js';
import type { ProfilePoint } from '../../core/model/model.js';
import { recordOf } from '../../core/numeric/arrays.js';
import { PARTIES, type PartyName, perParty } from '../../core/parties.js';
import { pathOf } from './knobs.js';
import { MEASURES, written } from './measures.js';
import { type Plan, withValue } from './plan.js';
import { SETTINGS, type SettingName } from './settings.js';

type Roles = Pipeline['detectors'][PartyName];

const channelsOf = (roles: Roles): number[] =>
  Object.values(roles).flatMap((all = []) => all.map((one) => one.channel));

/** Two taggers may number their channels alike. A plan has no files to tell them apart, so Bob's are moved by this much. */
function bobsOffset(pipeline: Pipeline): number {
  const runs = runsOf(pipeline).map(({ detectors: { alice, bob }, framing: { sync } }) => ({
    taken: [...channelsOf(alice), ...(sync === undefined ? [] : [sync])],
    bobs: channelsOf(bob),
  }));
  let offset = 0;
  while (runs.some(({ taken, bobs }) => bobs.some((channel) => taken.includes(channel + offset)))) offset += 100;
  return offset;
}

function tidyDetectors(parties: Partial<Record<PartyName, Roles>>, offset: number): Plan {
  const tidy = (party: PartyName): Plan =>
    Object.fromEntries(
      Object.entries(parties[party] ?? {}).flatMap(([role, all = []]) => {
        const short = all.map(({ delay, efficiency, ...one }) => {
          const channel = one.channel + (party === 'bob' ? offset : 0);
          const more = {
            ...(delay !== 0 && { delay: written(MEASURES.time, delay) }),
            ...(efficiency !== 1 && { efficiency }),
          };
          return Object.keys(more).length > 0 ? { channel, ...more } : channel;
        });
        return short.length > 0 ? [[role, short.length > 1 ? short : short[0]]] : [];
      }),
    );
  return recordOf(
    PARTIES.filter((party) => parties[party]),
    tidy,
  );
}

function tidyPoint({ time, alice, ...bob }: ProfilePoint): Plan {
  const tidy = (channel: object): Plan =>
    Object.fromEntries(
      Object.entries(channel).map(([key, value]) => [key, written(SETTINGS[key as SettingName].measure, value)]),
    );
  return { time: `${time} s`, ...tidy(bob), ...(alice && { alice: tidy(alice) }) };
}

function withoutDefaults(plan: Plan): Plan {
  const { framing, analysis, model: { kind, ...model } = {} } = pipelineSchema.parse({ model: {} }, { jitless: true });
  return Object.entries({ framing, analysis, model })
    .flatMap(([section, keys]) => Object.entries(keys).map(([key, value]) => ({ path: [section, key], value })))
    .reduce((own, { path, value }) => (valueAt(own, path) === value ? withValue(own, path, undefined) : own), plan);
}

function withUnits(plan: Plan): Plan {
  return Object.entries(SETTINGS)
    .flatMap(([name, { measure }]) =>
      [undefined, ...PARTIES].map((party) => ({ path: pathOf(name as SettingName, party), measure })),
    )
    .reduce((own, { path, measure }) => {
      const value = valueAt(own, path);
      return typeof value === 'number' ? withValue(own, path, written(measure, value)) : own;
    }, plan);
}

/**
 * What a prediction needs of a pipeline, as a person would write it. It takes only the keys that it names, so no path
 * comes along, but for a profile's that has not been read.
 */
export function planOf(pipeline: Pipeline): Plan {
  const { name, detectors, runs, toaProbability: theta, framing, analysis, select, key, model } = pipeline;
  const offset = bobsOffset(pipeline);
  const plan = {
    name,
    detectors: tidyDetectors(detectors, offset),
    runs: runs?.map((run) => ({
      name: run.name,
      detectors: run.detectors && tidyDetectors(run.detectors, offset),
      phase: run.phase && perParty((party) => written(MEASURES.angle, run.phase?.[party] ?? 0)),
      setting: run.setting,
      lag: run.lag,
    })),
    toaProbability: theta?.alice === theta?.bob ? theta?.alice : theta,
    framing,
    analysis,
    select,
    key,
    model: model?.profilePoints ? { ...model, profilePoints: model.profilePoints.map(tidyPoint) } : model,
  };
  return withUnits(withoutDefaults(JSON.parse(JSON.stringify(plan))));
}
