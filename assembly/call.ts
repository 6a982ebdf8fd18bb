import { ARGUMENTS_AT, RESULTS_AT } from '../src/kernels/records/places';

/** The record that the caller filled in. */
export function argumentsOf<T>(): T {
  return changetype<T>(ARGUMENTS_AT);
}

/** The record that the caller will read. */
export function resultsOf<T>(): T {
  return changetype<T>(RESULTS_AT);
}

/**
 * An argument as an integer. It is also stored, in the results' place: V8 would otherwise sink the conversion into the
 * loop that uses it, which halves that loop's speed.
 */
export function integer<T>(argument: f64): T {
  store<T>(RESULTS_AT, <T>argument);
  return <T>argument;
}
