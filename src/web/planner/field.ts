import { element, made, setText } from '../dom.js';
import type { Knob } from './knobs.js';
import { amountText, shownAmount } from './measures.js';
import { readTyped, sliderOf } from './typed.js';

/** A knob's label, number, unit and slider, and the place for what is wrong with it. */
export interface Field {
  knob: Knob;
  root: HTMLElement;
  /** Why the text in it is no value, if it is none. */
  problem: string | null;
  show(value: number | undefined): void;
  /** Shows its own problem, or else this one, or else a warning. */
  explain(conflict?: string, warning?: string): void;
}

/** A new value, or text that is none. Typing 120 passes through 1 and 12, so its last two edits are `isContinued`. */
export type Edit = ({ value: number | undefined } | { problem: string }) & { isContinued?: boolean };

/** Milliseconds between the keys of one number, at most. */
const PAUSE = 1500;

export function fieldOf(knob: Knob, onEdit: (edit: Edit) => void): Field {
  const [id, slider] = [`field-${knob.id}`, sliderOf(knob)];
  const described = { 'aria-describedby': `${id}-unit ${id}-note` };
  const text = made('input', { id, name: knob.id, autocomplete: 'off', spellcheck: 'false', ...described });
  text.placeholder = knob.empty ?? '';
  const range = made('input', {
    type: 'range',
    min: 0,
    max: slider.last,
    'aria-label': knob.label,
    'aria-describedby': `${id}-note`,
  });
  const unit = made(
    'span',
    { id: `${id}-unit`, class: 'unit' },
    shownAmount(knob.measure, slider.valueAt(slider.last >> 1))[1],
  );
  const note = made('p', { id: `${id}-note`, class: 'note' });
  const root = element('div', 'field', made('label', { for: id }, knob.label), text, unit, range, note);
  /** The value in hand, and whether it is being typed, so that its text must be left alone. */
  let [held, isTyping]: [number | undefined, boolean] = [undefined, false];

  /** The last key: what it left in the field, when, and the value before the first key of that number. */
  let last: { typed: string; at: number; before?: number } = { typed: '', at: 0 };

  const field: Field = {
    knob,
    root,
    problem: null,
    show(value) {
      held = value;
      const amount = value === undefined ? null : shownAmount(knob.measure, value);
      range.value = String(value === undefined ? slider.last : slider.positionOf(value));
      range.setAttribute('aria-valuetext', amount ? amountText(amount) : (knob.empty ?? ''));
      root.classList.toggle('empty', !amount);
      if (isTyping) return;
      root.classList.remove('own-unit');
      text.value = amount ? String(amount[0]) : '';
      if (amount) setText(unit, amount[1]);
    },
    explain(conflict, warning) {
      const problem = field.problem ?? conflict;
      setText(note, problem ?? warning ?? knob.hint);
      root.dataset.state = problem ? 'wrong' : warning ? 'doubtful' : '';
      text.setAttribute('aria-invalid', String(Boolean(problem)));
    },
  };

  text.addEventListener('input', ({ timeStamp: at }) => {
    const isContinued = isTyping && at - last.at < PAUSE && text.value.slice(0, -1) === last.typed;
    [isTyping, last] = [true, { typed: text.value, at, before: isContinued ? last.before : held }];
    const read = readTyped(knob, text.value, unit.textContent ?? '');
    field.problem = 'problem' in read ? read.problem : null;
    field.show('value' in read ? read.value : last.before);
    root.classList.toggle('own-unit', /\d\s*[^\d\s.,e+-]/i.test(text.value));
    onEdit({ ...read, isContinued });
  });
  for (const event of ['change', 'blur'])
    text.addEventListener(event, () => {
      isTyping = false;
      if (!field.problem) field.show(held);
    });
  range.addEventListener('input', () => {
    [field.problem, isTyping] = [null, false];
    const value = slider.valueAt(range.valueAsNumber);
    field.show(value);
    onEdit({ value });
  });
  return field;
}
