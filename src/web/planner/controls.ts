import { valueAt } from '../../core/config/overrides.js';
import type { Problem } from '../../core/config/problem.js';
import { PARTIES } from '../../core/parties.js';
import { capitalized } from '../../core/units.js';
import { button, element, made } from '../dom.js';
import { type Edit, type Field, fieldOf } from './field.js';
import { isPerParty, type Knob, knobsOf, pathOf } from './knobs.js';
import { written } from './measures.js';
import { type Checked, type Plan, withValue } from './plan.js';
import { GROUPED_SETTINGS, GROUPS, type SettingName } from './settings.js';

/** The fields of a plan, in groups. */
export interface Controls {
  /** Makes the fields that this plan has. */
  build(now: Checked): void;
  show(now: Checked): void;
  /** Whether any field holds text that is no value. */
  hasProblems(): boolean;
  /** Puts each problem beside its key's field, or else beside the one last edited. Returns the first message, with its field's name. */
  explain(problems: Problem[], binWarning?: string): string | undefined;
}

export interface ControlEvents {
  onEdit(knob: Knob, edit: Edit): void;
  /** The plan is to get other fields. */
  onReshape(change: (now: Checked) => Plan): void;
}

/** The plan with each party's own value for these shared knobs, so that each gets a field. */
function setApart(knobs: Knob[], now: Checked): Plan {
  return knobs.reduce((plan, { name, measure, read, path }) => {
    const value = written(measure, read(now) ?? 0);
    return PARTIES.reduce((own, party) => withValue(own, pathOf(name, party), value), withValue(plan, path, undefined));
  }, now.plan);
}

const isStated = ({ name, party }: Knob, { plan }: Checked): boolean =>
  [pathOf(name), pathOf(name, party)].some((path) => valueAt(plan, path) !== undefined);

export function controlsIn(container: HTMLElement, { onEdit, onReshape }: ControlEvents): Controls {
  let [fields, latest]: [Field[], Field?] = [[]];
  /** The folds that the user has opened or closed, which stay so. */
  const folds = new Map<string, boolean>();

  function fold(id: string, title: string, isOpen: boolean, children: HTMLElement[]): HTMLElement {
    const own = made('details', { id }, made('summary', {}, title), ...children);
    own.open = folds.get(id) ?? isOpen;
    own.addEventListener('toggle', () => folds.set(id, own.open));
    return own;
  }

  function rootOf(knob: Knob): HTMLElement {
    const field = fieldOf(knob, (edit) => {
      latest = field;
      onEdit(knob, edit);
    });
    fields.push(field);
    return field.root;
  }

  function groupOf(title: (typeof GROUPS)[number], now: Checked): HTMLElement[] {
    const knobs = (Object.keys(GROUPED_SETTINGS[title]) as SettingName[]).flatMap((name) => knobsOf(name, now));
    const usual = knobs.filter((knob) => !knob.isRare || isStated(knob, now));
    const rare = knobs.filter((knob) => !usual.includes(knob));
    const shared = (usual.length > 0 ? usual : rare).filter(({ name, party }) => isPerParty(name) && !party);
    const apart = button('Set Alice and Bob apart', () => {
      onReshape((last) => setApart(shared, last));
      container.querySelector<HTMLElement>(`#${title} input`)?.focus();
    });
    const [first, more] = [usual.map(rootOf), [...rare.map(rootOf), ...(shared.length > 0 ? [apart] : [])]];
    if (first.length === 0) return more.length > 0 ? [fold(title, title, false, more)] : [];
    return [fold(title, title, true, more.length > 0 ? [...first, fold(`${title}-more`, 'More', false, more)] : first)];
  }

  const show = (now: Checked): void => {
    for (const field of fields) field.show(field.knob.read(now));
  };
  return {
    build(now) {
      [fields, latest] = [[], undefined];
      container.replaceChildren(element('div', '', ...GROUPS.flatMap((title) => groupOf(title, now))));
      show(now);
    },
    show,
    hasProblems: () => fields.some(({ problem }) => problem),
    explain(problems, binWarning) {
      const messages = new Map<Field | undefined, string>();
      for (const { path, message } of problems) {
        const own = fields.find(({ knob }) => knob.path.join() === path.join());
        const sentence = capitalized(message.replace(/\.?$/, '.'));
        messages.set(own ?? latest, sentence);
        if (own && latest && own !== latest) messages.set(latest, `${own.knob.label}: ${message}.`);
      }
      for (const field of fields)
        field.explain(messages.get(field), field.knob.name === 'binSize' ? binWarning : undefined);
      const wrong = fields.find(({ problem }) => problem);
      const [[field, message] = []] = wrong ? [[wrong, wrong.problem ?? ''] as const] : messages;
      return field ? `${field.knob.label}: ${message}` : message;
    },
  };
}
