import type { Target } from '../../core/bounds/figure-names.js';
import { byId, made, setText } from '../dom.js';
import { axesOf, type Curve } from './curves.js';
import { download } from './download.js';
import { axisUnit, curvesCsv, curvesDrawing, figureTitle, passDrawing } from './drawings.js';
import type { Headline } from './headline.js';
import { type Knob, widthKnob } from './knobs.js';
import { roundedValue } from './measures.js';
import { type Panel, panelOf, type View } from './panel.js';
import type { Checked } from './plan.js';
import type { Thread } from './thread.js';

export interface Plots {
  /** The figure that is plotted, and optimised. */
  figure(): Target;
  /** Moves the present point. The curves are those of an older plan until `trace` has ended. */
  show(now: Checked, headline: Headline): void;
  /** Forgets the plan, before another is opened. */
  clear(): void;
  trace(): void;
}

/** Milliseconds for which old curves stay before growing ones replace them, and between two drawings of those. */
const [LINGER, REDRAW] = [700, 200];

/** A place on a knob's axis as a value that its slider could have. */
function pickedValue(knob: Knob, x: number): number {
  const [plain, { step }] = [x * axisUnit(knob)[1], knob.span];
  return step ? roundedValue(knob.measure, step * Math.round(plain / step), 6) : roundedValue(knob.measure, plain, 2);
}

/** The plots and their controls. `onPick` hears of a click in one. */
export function plotsOn(thread: Thread, onPick: (knob: Knob, value: number) => void): Plots {
  const [section, container, csv] = [byId('plots'), byId('charts'), byId('save-csv') as HTMLButtonElement];
  const [choice, tuned] = [byId('figure') as HTMLSelectElement, byId('tuned') as HTMLInputElement];
  let [shown, plots, frame]: [{ now: Checked; headline: Headline }?, Curve[][]?, number?] = [];
  let width = 380;
  const sizes = new ResizeObserver(([{ contentRect }]) => {
    if (Math.floor(contentRect.width) !== width) drawSoon();
    width = Math.floor(contentRect.width) || width;
  });
  const figure = (): Target => choice.value as Target;
  const panels: Panel[] = [];

  function drawPanel(i: number, view: Omit<View, 'onPick'>, knob?: Knob): void {
    if (!panels[i]) {
      panels[i] = panelOf(`caption-${i}`);
      container.append(panels[i].root);
      if (i === 0) sizes.observe(panels[i].root);
    }
    panels[i].show({ ...view, onPick: knob && ((x) => onPick(knob, pickedValue(knob, x))) }, width);
  }

  function draw(): void {
    frame = undefined;
    if (!shown) return;
    const { now, headline } = shown;
    const axes = axesOf(now);
    axes.forEach((knob, i) => {
      const drawing = curvesDrawing(now, knob, plots?.[i] ?? [], figure(), headline.heights[figure()] ?? null);
      drawPanel(i, { name: `${figure()}-against-${knob.id}`, caption: knob.label, drawing }, knob);
    });
    const pass = passDrawing(now, headline);
    if (pass)
      drawPanel(axes.length, { name: 'profile', caption: pass.band ? 'Stretch to keep' : 'Profile', drawing: pass });
    if (panels[axes.length]) panels[axes.length].root.hidden = !pass;
  }
  const drawSoon = (): void => {
    if (frame === undefined) frame = requestAnimationFrame(draw);
  };

  function setBusy(isBusy: boolean): void {
    section.setAttribute('aria-busy', String(isBusy));
    csv.disabled = isBusy;
  }

  function trace(): void {
    if (!shown) return;
    const { now } = shown;
    let [latest, due]: [Curve[][] | undefined, number] = [undefined, performance.now() + (plots ? LINGER : 0)];
    const end = (curves?: Curve[][]): void => {
      if (shown?.now !== now) return;
      plots = curves;
      draw();
      setBusy(false);
      csv.disabled = !curves;
    };
    setBusy(true);
    thread.start(
      'curves',
      now.plan,
      { figure: figure(), isTuned: tuned.checked },
      {
        onStep(curves) {
          latest = curves;
          if (performance.now() < due) return;
          [plots, due] = [curves, performance.now() + REDRAW];
          drawSoon();
        },
        onEnd: () => end(latest),
        onError: () => end(),
      },
    );
  }

  /** A new plan is plotted by the first figure that it has any of. */
  function offerFigures({ figures, heights }: Headline): void {
    if (shown && figures.join() === [...choice.options].map(({ value }) => value).join()) return;
    choice.replaceChildren(...figures.map((value) => made('option', { value }, figureTitle(value))));
    choice.value = figures.find((own) => (heights[own] ?? 0) > 0) ?? figures[0];
    plots = undefined;
  }

  for (const control of [choice, tuned])
    control.addEventListener('change', () => {
      thread.stop();
      plots = undefined;
      draw();
      trace();
    });
  csv.addEventListener(
    'click',
    () => shown && plots && download('plan.csv', 'text/csv', curvesCsv(shown.now, plots, figure())),
  );
  return {
    figure,
    show(now, headline) {
      if (shown && axesOf(shown.now).some(({ id }, i) => id !== axesOf(now)[i].id)) plots = undefined;
      offerFigures(headline);
      shown = { now, headline };
      setText(byId('tuned-label'), `Best ${widthKnob(now).label.toLowerCase()} at each point`);
      const several = now.link.setup.dimension ? '' : ', and the bold curve its dimension';
      const unselected = now.pipeline.select ? ' The curves are without select: auto.' : '';
      setText(
        byId('plots-note'),
        `Predicted. The dot is the present point${several}. Click in a plot to move there.${unselected}`,
      );
      setBusy(true);
      drawSoon();
    },
    clear() {
      shown = undefined;
    },
    trace,
  };
}
