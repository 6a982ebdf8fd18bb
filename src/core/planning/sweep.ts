import { KEY_BITS, type Target } from '../bounds/figure-names.js';
import { isWindowed } from '../clicks/tally.js';
import { LIMITS } from '../limits.js';
import type { Link } from '../model/model.js';
import { type Parameter, type ParameterValues, parameterOf, withParameters } from '../model/parameters.js';
import { recordOf } from '../numeric/arrays.js';
import type { Goal } from './goal.js';
import { plannedBits, score } from './objective.js';
import { optimizeLink } from './optimize.js';
import { noKey, outlookOf } from './planned-run.js';
import { type Axes, combinations, NO_FIGURES, type Row } from './rows.js';
import { mainAxis, type Rescore, type Study, summarize } from './summary.js';

export interface SweepPlan extends Omit<Goal, 'maximize'> {
  over: Axes;
  /** Sets of values that go together, each swept in turn. */
  cases?: ParameterValues[];
  /** The sweep is made once for each. */
  maximize: Target[];
}

export interface Sweep {
  rows: Row[];
  summary: Study[];
}

/** The row of a link, which shows the values of its `point`. */
function rowOf(start: Link, point: ParameterValues, goal: Goal): Row {
  const { link, status } = optimizeLink(start, goal);
  const outlook = outlookOf(link, goal, link.model.duration ? 'key' : 'estimate');
  const keyLength = (link.model.duration || link.profile) && (outlook?.finite() ?? noKey(goal)).keyLength;
  const { dimension, binSize, binWidth = binSize } = link.framing;
  return {
    dimension,
    binSize,
    binWidth,
    ...(isWindowed(link.setup) && { window: binSize }),
    pairRate: link.model.pairRate,
    ...(goal.optimize.includes('toaProbability') && { toaProbability: link.toaProbability.alice }),
    ...point,
    maximize: goal.maximize,
    // The search follows a guess at the key length, which is a little too high.
    status:
      goal.maximize === KEY_BITS && keyLength && keyLength.bits === 0 && status !== 'outside the model'
        ? 'no key'
        : status,
    ...(outlook?.estimate() ?? NO_FIGURES),
    ...(keyLength && { keyLength }),
  };
}

/** The fixed values of each study, which are those of the keys besides the dimension and the axis, with its points. */
export function studyPoints(over: Axes, limit: number, copies = 1): [ParameterValues, ParameterValues[]][] {
  // This refuses too many points in all.
  combinations(over, limit, copies);
  const varies = ([name]: [string, unknown]): boolean => name === 'dimension' || name === mainAxis(over);
  const inner = combinations(Object.fromEntries(Object.entries(over).filter(varies)), limit);
  const outer = combinations(Object.fromEntries(Object.entries(over).filter((entry) => !varies(entry))), limit);
  return outer.map((fixed) => [fixed, inner]);
}

/** How a study's rows would score between its points. */
function rescoring(link: Link, goal: Goal): Rescore {
  const optimize = goal.optimize.filter((name) => name !== 'dimension');
  return ({ dimension }, axis, at, figure) => {
    const tuned = optimizeLink(withParameters(link, { dimension, [axis]: at }), { ...goal, optimize });
    // A search follows a guess at the key length, and the rows hold the length itself.
    if (figure === KEY_BITS) return plannedBits(tuned.link, goal);
    return figure === goal.maximize ? tuned.score : score(tuned.link, figure, goal);
  };
}

/** Predicts, and optimises if asked, at every point. `onProgress` hears how much is done, from 0 to 1. */
export function sweepLink(link: Link, plan: SweepPlan, onProgress?: (share: number) => void): Sweep {
  const { over, cases = [{}] } = plan;
  const named = cases.flatMap(Object.keys) as Parameter[];
  const ofEachCase = studyPoints(over, LIMITS.sweepRows, plan.maximize.length * cases.length);
  const studies = cases.flatMap((values) => {
    const own = withParameters(link, values);
    // So that all rows have the same columns, a case shows the keys that only others set. Setting them could change its link.
    const shown = recordOf(named, (name) => values[name] ?? parameterOf(own, name));
    return ofEachCase.map(([fixed, points]) => ({
      start: withParameters(own, fixed),
      fixed: { ...shown, ...fixed },
      points,
    }));
  });
  const total = plan.maximize.length * studies.length * studies[0].points.length;
  const sweep: Sweep = { rows: [], summary: [] };
  for (const goal of plan.maximize.map((maximize) => ({ ...plan, maximize }))) {
    for (const { start, fixed, points } of studies) {
      const rows = points.map((point, i) => {
        onProgress?.((sweep.rows.length + i) / total);
        return rowOf(withParameters(start, point), { ...fixed, ...point }, goal);
      });
      sweep.rows = sweep.rows.concat(rows);
      sweep.summary.push(summarize(rows, fixed, mainAxis(over), rescoring(start, goal)));
    }
  }
  return sweep;
}
