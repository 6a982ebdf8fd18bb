import type { Problem } from '../../core/config/problem.js';
import { messageOf } from '../../core/errors.js';
import { SETUPS } from '../../core/setups/list.js';
import { byId, setText } from '../dom.js';
import { addressOf } from './address.js';
import { controlsIn } from './controls.js';
import { figuresView, paragraphs } from './figures.js';
import type { Headline } from './headline.js';
import { optimiserOn } from './optimiser.js';
import { type Checked, checked, type Plan, tryPlan } from './plan.js';
import { plotsOn } from './plots.js';
import { PRESETS, presetPlan } from './presets.js';
import { type Start, startOfAddress } from './start.js';
import { threadOn } from './thread.js';
import { toolbarOn } from './toolbar.js';

/** Milliseconds without a new figure, after which the slower work starts. */
const REST = 150;

/** Runs the page. The figures have a worker to themselves, so that neither plots nor a search can hold them up. */
export function startPage(script: string): void {
  const [quick, slow, drawing, searching] = [0, 1, 2, 3].map(() => threadOn(script));
  const first: Start = JSON.parse(byId('start').textContent ?? '') ?? {
    plan: presetPlan(Object.keys(PRESETS)[0], SETUPS[0]),
    notes: [],
  };
  /** The plan with every edit, the last one that passed the checks, and the last one that gave figures. */
  let [draft, valid, good]: [Plan, Checked, Checked?] = [first.plan, checked(first.plan)];
  /** The plan whose figures are awaited or shown, of which there is none while a field is wrong; and the one before the present edit. */
  let [wanted, beforeEdit]: [Checked?, Checked?] = [];
  let resting: number | undefined;

  const figures = figuresView();
  const controls = controlsIn(byId('controls'), {
    onEdit(knob, edit) {
      if (!edit.isContinued) beforeEdit = wanted ?? good;
      update('value' in edit ? knob.write(draft, edit.value, beforeEdit ?? valid) : draft);
      // What was typed on the way to a wrong number is not the last good value.
      if (!wanted && beforeEdit && beforeEdit !== valid) compute(beforeEdit);
    },
    onReshape: (change) => reshape(change(valid)),
  });
  const plots = plotsOn(drawing, (knob, value) => update(knob.write(draft, value, valid)));
  const optimiser = optimiserOn(searching, plots.figure, update);
  const toolbar = toolbarOn(() => good ?? valid, load);

  function setState(state: 'working' | 'ready' | 'stale', problems: Problem[] = [], binWarning?: string): void {
    const reason = controls.explain(problems, binWarning);
    const age = good ? 'Stale: these figures are for the last good values.' : 'There are no figures yet.';
    setText(byId('stale'), state === 'stale' ? `${age} ${reason}` : '');
    byId('results').dataset.state = state;
  }

  function atRest(now: Checked): void {
    history.replaceState(null, '', addressOf(now.plan));
    const { showDetails } = figures;
    slow.start('details', now.plan, undefined, { onEnd: showDetails, onError: showDetails });
    plots.trace();
  }

  function show(now: Checked, headline: Headline): void {
    good = now;
    figures.showHeadline(headline);
    plots.show(now, headline);
    if (wanted === now) setState('ready', [], headline.warnings.find(({ code }) => code === 'outside-model')?.message);
    restSoon();
  }

  function restSoon(): void {
    clearTimeout(resting);
    resting = window.setTimeout(() => good && good === (wanted ?? good) && atRest(good), REST);
  }

  function refuse(problems: Problem[]): void {
    wanted = undefined;
    optimiser.show(null);
    setState('stale', problems);
    restSoon();
  }

  function compute(now: Checked): void {
    valid = now;
    quick.start('headline', now.plan, undefined, {
      onEnd: (headline) => show(now, headline),
      onError: (message) => wanted === now && refuse([{ path: [], message }]),
    });
    slow.stop();
    drawing.stop();
  }

  function update(plan: Plan, isEdited = true): void {
    draft = plan;
    const now = tryPlan(plan);
    if ('problems' in now || controls.hasProblems()) {
      refuse('problems' in now ? now.problems : []);
      return;
    }
    wanted = now;
    compute(now);
    controls.show(now);
    optimiser.show(now);
    toolbar.show(now, isEdited);
    if (byId('results').dataset.state === 'stale') setState('working');
    else byId('results').dataset.state = 'working';
  }

  function reshape(plan: Plan): void {
    controls.build(checked(plan));
    controls.explain([]);
    update(plan, false);
  }

  function load({ plan, notes }: Start): void {
    quick.stop();
    plots.clear();
    byId('notes').replaceChildren(...paragraphs(notes));
    reshape(plan);
  }

  function followAddress(fallback: Start): void {
    try {
      load(location.hash.length > 1 ? startOfAddress(location.hash) : fallback);
    } catch (error) {
      load({ ...fallback, notes: [`${messageOf(error)} What you see is another plan.`, ...fallback.notes] });
    }
  }

  addEventListener('hashchange', () => followAddress({ plan: (good ?? valid).plan, notes: [] }));
  followAddress(first);
}
