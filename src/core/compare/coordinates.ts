import { incidentRates } from '../model/dead-time.js';
import { clickRates, type Link, unpairedRate } from '../model/model.js';
import { isSetPerParty, type Parameter, parameterOf, splitParameter } from '../model/parameters.js';
import { clamp } from '../numeric/arrays.js';
import { PARTIES } from '../parties.js';

/** A fitted parameter on a scale where a step of 1 is a large change, whatever its unit. */
export interface Coordinate {
  name: Parameter;
  start: number;
  low: number;
  high: number;
  value(coordinate: number): number;
}

function coordinate(link: Link, name: Parameter): Coordinate {
  const given = parameterOf(link, name);
  const on = (start: number, low: number, high: number, value: Coordinate['value']): Coordinate => ({
    name,
    start: clamp(start, low, high),
    low,
    high,
    value,
  });
  switch (splitParameter(name).base) {
    case 'loss':
      return on(Math.log1p(-given), -30, 0, (x) => 0 - Math.expm1(x));
    case 'efficiency':
      return on(Math.log(given), -30, 0, Math.exp);
    case 'pairRate':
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
    case 'toaProbability':
      return on(given, 0.001, 0.999, (x) => x);
    case 'visibility':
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
