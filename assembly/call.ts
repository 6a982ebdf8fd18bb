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

/** A double in both lanes. It is stored for the same reason: V8 would build it anew at each turn of a loop. */
export function twice(value: f64): v128 {
  v128.store(RESULTS_AT, f64x2.splat(value));
  return f64x2.splat(value);
}

/** Likewise, an integer in four lanes. */
export function fourTimes(value: i32): v128 {
  v128.store(RESULTS_AT, i32x4.splat(value));
  return i32x4.splat(value);
}
