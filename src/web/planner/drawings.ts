import { isKey, type Target } from '../../core/bounds/figure-names.js';
import { channelOf, profiledKeys } from '../../core/model/profile.js';
import { partyLabel } from '../../core/parties.js';
import { decibelsOfLoss } from '../../core/quantity.js';
import { toCsv } from '../../core/result/csv.js';
import { FIGURES } from '../../report/labels.js';
import type { Drawing } from './chart.js';
import { axesOf, type Curve, DIMENSIONS, presentOf } from './curves.js';
import type { Headline } from './headline.js';
import type { Knob } from './knobs.js';
import { MEASURES } from './measures.js';
import type { Checked } from './plan.js';

/** The figure's name on this page, which has only one key rate. */
export const figureTitle = (figure: Target): string => FIGURES[figure].label.split(',')[0];

/** The one unit that an axis has for a knob, and its size. */
export function axisUnit({ measure }: Knob): [name: string, size: number] {
  if (measure === MEASURES.time) return ['ns', 1e-9];
  return measure === MEASURES.rate ? ['MHz', 1e6] : measure.units[0];
}

/** A figure against one knob, with the present point. */
export function curvesDrawing(
  now: Checked,
  knob: Knob,
  curves: Curve[],
  figure: Target,
  height: number | null,
): Drawing {
  const [unit, size] = axisUnit(knob);
  const present = presentOf(knob, now) / size;
  const isLog = !knob.span.step;
  const name = figureTitle(figure);
  return {
    title: `${now.pipeline.name ?? 'Plan'}: ${name.toLowerCase()} against ${knob.label.replace(/^(?!Alice|Bob)./, (first) => first.toLowerCase())}`,
    x: { label: `${knob.label} (${unit})`, log: isLog },
    y: { label: `${name.replace(' entanglement', '')} (${FIGURES[figure].unit})`, log: true },
    legend: 'd =',
    lines: curves
      .filter(({ points }) => points.length === 0 || points.some(({ y }) => y !== null))
      .toSorted((a, b) => a.dimension - b.dimension)
      .map(({ dimension, points }) => ({
        name: String(dimension),
        points: points.map(({ x, y }) => ({ x: x / size, y })),
        look: DIMENSIONS.includes(dimension) ? DIMENSIONS.indexOf(dimension) : DIMENSIONS.length,
        isBold: dimension === now.link.framing.dimension,
      })),
    mark: Number.isFinite(present) && (present > 0 || !isLog) ? { x: present, y: Math.max(0, height ?? 0) } : undefined,
    empty: curves.some(({ points }) => points.length > 1)
      ? `No ${isKey(figure) ? 'key' : 'entanglement'} along this axis`
      : 'Working…',
  };
}

/** A profile's losses, with the stretch that is kept. */
export function passDrawing({ link: { profile }, pipeline }: Checked, { kept, tiles }: Headline): Drawing | undefined {
  const parties = profile ? profiledKeys(profile).flatMap(([party, key]) => (key === 'loss' ? party : [])) : [];
  if (!profile || parties.length === 0) return undefined;
  const lines = parties.map((party, look) => ({
    name: partyLabel(party),
    look,
    isBold: true,
    points: profile.map((point) => {
      const { loss = 0 } = channelOf(point, party);
      return { x: point.time, y: loss < 1 ? decibelsOfLoss(loss) : null };
    }),
  }));
  return {
    title: `${pipeline.name ?? 'Plan'}: loss over time`,
    x: { label: 'Time (s)' },
    y: { label: `${lines.length > 1 ? 'Loss' : `${lines[0].name}'s loss`} (dB)` },
    lines,
    band: tiles[0].isBarren ? undefined : kept,
    empty: 'No loss',
  };
}

/** Every point of the plots. The figure's column is named as in the result of `predict`. */
export function curvesCsv(now: Checked, plots: Curve[][], figure: Target): string {
  const rows = axesOf(now).flatMap((knob, i) => {
    const [unit, size] = axisUnit(knob);
    return plots[i].flatMap(({ dimension, points }) =>
      points.map(({ x, y }) => ({
        name: now.pipeline.name ?? '',
        varied: knob.id,
        value: Number((x / size).toPrecision(13)),
        unit,
        dimension,
        [figure]: y,
        present: Number(dimension === now.link.framing.dimension && x === presentOf(knob, now)),
      })),
    );
  });
  return toCsv(rows);
}
