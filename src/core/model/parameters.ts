import type { Bench } from '../bench.js';
import { PARTIES, type PartyName } from '../parties.js';
import type { Role } from '../setups/setup.js';
import { STANDARD_FIBRE } from './fibre.js';
import { lightOf } from './light.js';
import { type Link, partyModel, pulsePeriod } from './model.js';

export const FRAMING_PARAMETERS = ['dimension', 'binSize', 'binWidth', 'guardBins', 'window'] as const;
/** Those of the source, and of both parties together. */
const SHARED_PARAMETERS = [
  'pairRate',
  'visibility',
  'toaProbability',
  'pulseRate',
  'modes',
  'bandwidth',
  'keyVisibility',
  'rotation',
] as const;
export const PARTY_PARAMETERS = [
  'loss',
  'efficiency',
  'backgroundRate',
  'darkRate',
  'jitter',
  'early',
  'late',
  'deadTime',
  'afterpulsing.probability',
  'fibre.length',
  'fibre.attenuation',
  'fibre.dispersion',
  'splitter',
  'armLoss',
  'phase',
] as const;

export type FramingParameter = (typeof FRAMING_PARAMETERS)[number];
export type PartyParameter = (typeof PARTY_PARAMETERS)[number];
export type BaseParameter = FramingParameter | PartyParameter | (typeof SHARED_PARAMETERS)[number];
/** A number of a link that can be swept, optimised or fitted. The last kind is one outcome's relative efficiency. */
export type Parameter = BaseParameter | `${PartyName}.${PartyParameter}` | `${PartyName}.${Role}.efficiency`;
export type ParameterValues = Partial<Record<Parameter, number>>;

export const MODEL_PARAMETERS: Parameter[] = [
  ...SHARED_PARAMETERS,
  ...PARTY_PARAMETERS,
  ...PARTIES.flatMap((party) => PARTY_PARAMETERS.map((name) => `${party}.${name}` as const)),
];

/** Under `fit`, it stands for the relative efficiencies of all detectors. */
export const EFFICIENCIES = 'efficiencies';
/** And this for the loss and the background of each block. */
export const PROFILE = 'profile';

export type Fitted = Parameter | typeof EFFICIENCIES | typeof PROFILE;
export const isParameter = (name: Fitted): name is Parameter => name !== EFFICIENCIES && name !== PROFILE;

/** What a model means where it leaves a parameter out, unless that is 0. */
const DEFAULTS: ParameterValues = {
  splitter: 0.5,
  modes: Number.POSITIVE_INFINITY,
  'fibre.attenuation': STANDARD_FIBRE.attenuation,
  'fibre.dispersion': STANDARD_FIBRE.dispersion,
};

export function splitParameter(name: Parameter): { party?: PartyName; role?: Role; base: BaseParameter } {
  const party = PARTIES.find((one) => name.startsWith(`${one}.`));
  const base = party ? name.slice(party.length + 1) : name;
  return base.endsWith('.efficiency')
    ? { party, role: base.split('.')[0] as Role, base: 'efficiency' }
    : { party, base: base as BaseParameter };
}

export function isFramingParameter(name: string): name is FramingParameter {
  return (FRAMING_PARAMETERS as readonly string[]).includes(name);
}

type Section = Record<string, Record<string, number> | undefined>;

/** The value that a model, or a party's part of it, states. */
export function statedIn(model: object | undefined, base: BaseParameter): number | undefined {
  const [key, inner] = base.split('.');
  const value = (model as Section | undefined)?.[key];
  return inner ? value?.[inner] : (value as number | undefined);
}

function stating<T extends object>(model: T, base: BaseParameter, value: number): T {
  const [key, inner] = base.split('.');
  return { ...model, [key]: inner ? { ...(model as Section)[key], [inner]: value } : value };
}

/** Whether both parties have their own value, so that the shared one has no effect. Phases add instead. */
export function isSetPerParty({ model }: Link, name: Parameter): name is PartyParameter {
  return (
    name !== 'phase' &&
    PARTIES.every((party) => model[party] && statedIn(model[party], name as BaseParameter) !== undefined)
  );
}

export function parameterOf(link: Link, name: Parameter): number {
  const { party, role, base } = splitParameter(name);
  if (party && role) return lightOf(link).efficiencies[party][link.setup.outcomes.indexOf(role)];
  if (base === 'toaProbability') return link.toaProbability.alice;
  if (base === 'pulseRate') return 1 / pulsePeriod(link);
  if (base === 'keyVisibility') return link.model.keyVisibility ?? link.model.visibility;
  if (isFramingParameter(base)) return link.framing[base === 'window' ? 'binSize' : base] ?? link.framing.binSize;
  return statedIn(party ? partyModel(link.model, party) : link.model, base) ?? DEFAULTS[base] ?? 0;
}

function withEfficiency<T extends Bench>(bench: T, party: PartyName, role: Role, efficiency: number): T {
  const detectors = bench.detectors.map((one) =>
    one.party === party && one.outcome === role ? { ...one, efficiency } : one,
  );
  return { ...bench, detectors };
}

/** A shared value leaves one party's own value alone, as in a pipeline file, but replaces both if both have one. */
export function withParameter(link: Link, name: Parameter, value: number): Link {
  if (isFramingParameter(name))
    return { ...link, framing: { ...link.framing, [name === 'window' ? 'binSize' : name]: value } };
  if (name === 'toaProbability') return { ...link, toaProbability: { alice: value, bob: value } };
  if (isSetPerParty(link, name)) return withParameters(link, { [`alice.${name}`]: value, [`bob.${name}`]: value });
  const [{ party, role, base }, { model, runs }] = [splitParameter(name), link];
  if (party && role)
    return {
      ...withEfficiency(link, party, role, value),
      runs: runs?.map((run) => withEfficiency(run, party, role, value)),
    };
  return {
    ...link,
    model: party ? { ...model, [party]: stating(model[party] ?? {}, base, value) } : stating(model, base, value),
  };
}

export function withParameters(link: Link, values: ParameterValues): Link {
  return Object.entries(values).reduce(
    (changed, [name, value]) => withParameter(changed, name as Parameter, value),
    link,
  );
}
