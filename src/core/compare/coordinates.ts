import { incidentRates } from '../model/dead-time.js';
import { STANDARD_FIBRE } from '../model/fibre.js';
import { clickRates, type Link, runLinks, unpairedRate } from '../model/model.js';
import { isSetPerParty, type Parameter, parameterOf, splitParameter, withParameters } from '../model/parameters.js';
import { bestOf, clamp, range, sum } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';
import { detectorsOf } from '../setups/detectors.js';
import { expectedFor, type Observed } from './observations.js';

/** A fitted parameter on a scale where a step of 1 is a large change, whatever its unit. */
export interface Coordinate {
  name: Parameter;
  start: number;
  low: number;
  high: number;
  value(coordinate: number): number;
  /** An angle has several local optima, so these starts are tried too. */
  otherStarts?: number[];
}

/** Metres of standard fibre that lose a factor of about e. */
const FIBRE_SPAN = 2e4;

function coordinate(link: Link, name: Parameter): Coordinate {
  const given = parameterOf(link, name);
  const on = (start: number, low: number, high: number, value: Coordinate['value']): Coordinate => ({
    name,
    start: clamp(start, low, high),
    low,
    high,
    value,
  });
  const { base, role } = splitParameter(name);
  switch (base) {
    case 'loss':
    case 'armLoss':
      return on(Math.log1p(-given), -30, 0, (x) => 0 - Math.expm1(x));
    case 'efficiency':
      return on(Math.log(given), -30, role ? 10 : 0, Math.exp);
    case 'pairRate':
    case 'pulseRate':
      return on(Math.log(given), -10, 35, Math.exp);
    case 'jitter':
      return on(Math.log(given || link.framing.binSize / 50), -40, 0, Math.exp);
    case 'backgroundRate':
    case 'darkRate': {
      const rates = clickRates(link.model);
      const typical = 1 + rates.pairs + Math.max(...PARTIES.map((party) => unpairedRate(rates, party)));
      return on(given / typical, 0, 1e9, (x) => x * typical);
    }
    case 'deadTime': {
      const busiest = 1 + Math.max(...PARTIES.flatMap((party) => incidentRates(link, party)));
      return on(given * busiest, 0, 100, (x) => x / busiest);
    }
    case 'bandwidth':
      return on(Math.log(given || 1e-9), -40, Math.log(1e-6), Math.exp);
    case 'fibre.length':
      return on(given / FIBRE_SPAN, 0, 500, (x) => x * FIBRE_SPAN);
    case 'fibre.attenuation':
      return on(given / STANDARD_FIBRE.attenuation, 0, 500, (x) => x * STANDARD_FIBRE.attenuation);
    case 'fibre.dispersion':
      return on(given / STANDARD_FIBRE.dispersion, -500, 500, (x) => x * STANDARD_FIBRE.dispersion);
    case 'modes':
      return on(1 / given, 1e-6, 1, (x) => 1 / x);
    case 'phase':
    case 'rotation': {
      const wrapped = (x: number): number => x - 2 * Math.PI * Math.round(x / (2 * Math.PI));
      // None of them is a turning point, where the slope would be 0.
      const [start, ...otherStarts] = range(8).map((i) => wrapped(given + 0.1 + (i * Math.PI) / 4));
      return { ...on(start, -10, 10, wrapped), otherStarts };
    }
    case 'splitter':
    case 'toaProbability':
      return on(given, 0.001, 0.999, (x) => x);
    case 'visibility':
    case 'keyVisibility':
      return on(given, 0, 1, (x) => x);
    default:
      return on(given, 0, 0.5, (x) => x);
  }
}

/** The coordinates for the named parameters. One that both parties set for themselves is fitted for each. */
export function coordinatesOf(link: Link, names: Parameter[]): Coordinate[] {
  const expanded = names.flatMap((name): Parameter[] =>
    isSetPerParty(link, name) ? [`alice.${name}`, `bob.${name}`] : [name],
  );
  return [...new Set(expanded)].map((name) => coordinate(link, name));
}

/**
 * The parameters for `fit: [efficiencies]`, and a link with their starting values, which the singles give. Each party's
 * best detector is held at 1, so that its `loss` and `efficiency` are that one's.
 */
export function efficiencyStarts(link: Link, observed: Observed[]): { link: Link; names: Parameter[] } {
  const runs = runLinks(link);
  const expected = observed.map((one, i) => expectedFor(one, runs[i]));
  const all = PARTIES.map((party) => {
    const watched = link.setup.outcomes.flatMap((role, outcome) => {
      if (runs.every(({ detectors }) => detectorsOf(detectors, party, role).length === 0)) return [];
      const name = `${party}.${role}.efficiency` as const;
      const [seen, mean] = [observed.map(({ counts }) => counts), expected].map((list) =>
        sum(list.map(({ singles }) => singles?.[party][outcome] ?? 1)),
      );
      return { name, value: (parameterOf(link, name) * seen) / mean || 1 };
    });
    const best = bestOf(watched, ({ value }) => value);
    return watched.map((one) => ({ name: one.name, value: one.value / best.value, isHeld: one === best }));
  });
  return {
    link: withParameters(link, Object.fromEntries(all.flat().map(({ name, value }) => [name, value]))),
    names: all.flat().flatMap(({ name, isHeld }) => (isHeld ? [] : name)),
  };
}
