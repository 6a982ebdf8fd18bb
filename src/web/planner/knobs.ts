import { misfitOf } from '../../core/config/model-conflicts.js';
import { isTree, valueAt } from '../../core/config/overrides.js';
import type { Channel, ProfilePoint } from '../../core/model/model.js';
import { isFramingParameter, PARTY_PARAMETERS, type Parameter, parameterOf } from '../../core/model/parameters.js';
import { channelOf, profiledKeys } from '../../core/model/profile.js';
import { PARTIES, type PartyName, partyLabel } from '../../core/parties.js';
import { decibelsOfLoss } from '../../core/quantity.js';
import { capitalized } from '../../core/units.js';
import { roundedValue, written } from './measures.js';
import { type Checked, type Plan, withValue } from './plan.js';
import { SETTINGS, type Setting, type SettingName } from './settings.js';

/** A setting of one plan, for both parties or for one. Values are in SI units. */
export interface Knob extends Setting {
  /** Like bob.loss. */
  id: string;
  name: SettingName;
  party?: PartyName;
  /** Where it stands in a pipeline file. */
  path: string[];
  /** Undefined where the field is empty. */
  read(now: Checked): number | undefined;
  /** The plan with this value. `now` gives the shape of a profile. */
  write(plan: Plan, value: number | undefined, now: Checked): Plan;
}

/** The parties' phases add, so the page has only their sum. */
export const isPerParty = (name: SettingName): boolean =>
  name !== 'phase' && (PARTY_PARAMETERS as readonly string[]).includes(name);

export function pathOf(name: SettingName, party?: PartyName): string[] {
  const own = party ? [party] : [];
  if (name === 'toaProbability') return [name, ...own];
  return isFramingParameter(name) ? ['framing', name] : ['model', ...own, ...name.split('.')];
}

function steadyKnob(name: SettingName, party?: PartyName): Knob {
  const [setting, path, id] = [SETTINGS[name], pathOf(name, party), party ? `${party}.${name}` : name];
  return {
    ...setting,
    id,
    name,
    party,
    path,
    read({ plan, link }) {
      if (setting.empty && [path, pathOf(name)].every((own) => valueAt(plan, own) === undefined)) return undefined;
      if (name === 'toaProbability') return link.toaProbability[party ?? 'alice'];
      return name === 'duration' ? link.model.duration : parameterOf(link, id as Parameter);
    },
    write: (plan, value) => withValue(plan, path, value === undefined ? value : written(setting.measure, value)),
  };
}

/** The least of what a profile gives. A new value shifts all its losses by the same decibels, or scales its background. */
function profileKnob(key: keyof Channel, party: PartyName): Knob {
  const { measure, span } = SETTINGS[key];
  const valuesOf = (points: ProfilePoint[] = []): number[] => points.map((point) => channelOf(point, party)[key] ?? 0);
  const leastOf = (values: number[]): number => values.reduce((least, value) => Math.min(least, value));
  return {
    ...steadyKnob(key, party),
    span: { ...span, zero: false },
    hint: `The whole profile is ${key === 'loss' ? 'shifted' : 'scaled'} with it.`,
    read: ({ link }) => leastOf(valuesOf(link.profile)),
    write(plan, value = 0, { link }) {
      const values = valuesOf(link.profile);
      const least = leastOf(values);
      const moved = (own: number): number => {
        if (key === 'loss')
          return decibelsOfLoss(value) + (own > least ? decibelsOfLoss(own) - decibelsOfLoss(least) : 0);
        return least > 0 ? (own * value) / least : own + value;
      };
      const points = (valueAt(plan, ['model', 'profilePoints']) as Plan[]).map((point, i) =>
        withValue(
          point,
          party === 'alice' ? [party, key] : [key],
          written(measure, roundedValue(measure, moved(values[i]), 7)),
        ),
      );
      return withValue(plan, ['model', 'profilePoints'], points);
    },
  };
}

/** Whether a setting means anything for the plan's set-up, source and runs. */
function applies(name: SettingName, { pipeline, link: { setup, model, profile, runs } }: Checked): boolean {
  if (name === 'duration') return !profile;
  if (misfitOf(pipeline, name)) return false;
  if (name === 'dimension') return !setup.dimension;
  if (name === 'guardBins') return !(setup.isPulsed && model.pulseRate);
  if (name === 'toaProbability' && runs)
    return runs.some(({ detectors }) => new Set(detectors.map(({ outcome }) => outcome === 'toa')).size > 1);
  return !(model.kind === 'paper' ? ['visibility', 'binWidth'] : ['early', 'late']).includes(name);
}

/** The knobs of one setting: none if it does not apply, and one for each party where the plan tells them apart. */
export function knobsOf(name: SettingName, now: Checked): Knob[] {
  if (!applies(name, now)) return [];
  const { plan, link } = now;
  const isProfiled = (party: PartyName): boolean =>
    link.profile !== undefined && profiledKeys(link.profile).some(([own, key]) => own === party && key === name);
  const isApart =
    name === 'toaProbability'
      ? isTree(plan[name])
      : isPerParty(name) &&
        PARTIES.some((party) => isProfiled(party) || valueAt(plan, pathOf(name, party)) !== undefined);
  const basis = name === 'toaProbability' ? `${link.setup.words.bases.time.replace(' ', '-')} ` : '';
  const label = basis + SETTINGS[name].label;
  if (!isApart) {
    const each = ['loss', 'fibre.length'].includes(name) ? ', each side' : '';
    return [{ ...steadyKnob(name), label: capitalized(label + each) }];
  }
  return PARTIES.map((party) =>
    isProfiled(party)
      ? { ...profileKnob(name as keyof Channel, party), label: `${partyLabel(party)}'s least ${label}` }
      : { ...steadyKnob(name, party), label: `${partyLabel(party)}'s ${label}` },
  );
}

/** What decides how much noise a coincidence lets in: the window, the bins' width where they are narrowed, or else their size. */
export function widthKnob(now: Checked): Knob {
  const { binSize, binWidth = binSize } = now.link.framing;
  return knobsOf('window', now)[0] ?? knobsOf(binWidth < binSize ? 'binWidth' : 'binSize', now)[0];
}
