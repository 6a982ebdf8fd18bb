import { PARTIES, type PartyName } from '../parties.js';
import { type Link, partyModel } from './model.js';

export const FRAMING_PARAMETERS = ['dimension', 'binSize', 'binWidth', 'guardBins', 'window'] as const;
export const PARTY_PARAMETERS = [
  'loss',
  'efficiency',
  'backgroundRate',
  'darkRate',
  'jitter',
  'early',
  'late',
  'deadTime',
] as const;

export type FramingParameter = (typeof FRAMING_PARAMETERS)[number];
export type PartyParameter = (typeof PARTY_PARAMETERS)[number];
export type BaseParameter = FramingParameter | PartyParameter | 'pairRate' | 'visibility' | 'toaProbability';
/** A number of a link that can be swept, optimised or fitted. */
export type Parameter = BaseParameter | `${PartyName}.${PartyParameter}`;
export type ParameterValues = Partial<Record<Parameter, number>>;

export const MODEL_PARAMETERS: Parameter[] = [
  'pairRate',
  'visibility',
  'toaProbability',
  ...PARTY_PARAMETERS,
  ...PARTIES.flatMap((party) => PARTY_PARAMETERS.map((name) => `${party}.${name}` as const)),
];

export function splitParameter(name: Parameter): { party?: PartyName; base: BaseParameter } {
  const [first, second] = name.split('.');
  return second ? { party: first as PartyName, base: second as BaseParameter } : { base: first as BaseParameter };
}

export function isFramingParameter(name: string): name is FramingParameter {
  return (FRAMING_PARAMETERS as readonly string[]).includes(name);
}

/** Whether both parties have their own value, so that the shared one has no effect. */
export function isSetPerParty({ model }: Link, name: Parameter): name is PartyParameter {
  return PARTIES.every((party) => model[party]?.[name as PartyParameter] !== undefined);
}

export function parameterOf(link: Link, name: Parameter): number {
  const { party, base } = splitParameter(name);
  if (party) return partyModel(link.model, party)[base as PartyParameter] ?? 0;
  if (base === 'toaProbability') return link.toaProbability.alice;
  if (base === 'window') return link.framing.binSize;
  return isFramingParameter(base) ? (link.framing[base] ?? link.framing.binSize) : (link.model[base] ?? 0);
}

/** A shared value leaves one party's own value alone, as in a pipeline file, but replaces both if both have one. */
export function withParameter(link: Link, name: Parameter, value: number): Link {
  if (name === 'window') return withParameter(link, 'binSize', value);
  if (isFramingParameter(name)) return { ...link, framing: { ...link.framing, [name]: value } };
  if (name === 'toaProbability') return { ...link, toaProbability: { alice: value, bob: value } };
  if (isSetPerParty(link, name)) return withParameters(link, { [`alice.${name}`]: value, [`bob.${name}`]: value });
  const { party, base } = splitParameter(name);
  const change = party ? { [party]: { ...link.model[party], [base]: value } } : { [base]: value };
  return { ...link, model: { ...link.model, ...change } };
}

export function withParameters(link: Link, values: ParameterValues): Link {
  return Object.entries(values).reduce(
    (changed, [name, value]) => withParameter(changed, name as Parameter, value),
    link,
  );
}
