import { ARGUMENTS_AT, RESULTS_AT } from '../src/stream/kernels/records/places';

/** The record that the caller filled in. */
export function argumentsOf<T>(): T {
  return changetype<T>(ARGUMENTS_AT);
}

/** The record that the caller will read. */
export function resultsOf<T>(): T {
  return changetype<T>(RESULTS_AT);
}

/**
 * A value that is also stored, in the results' place. V8 would otherwise work it out anew at each turn of the loop that
 * uses it, which halves that loop's speed.
 */
export function pinned<T>(value: T): T {
  store<T>(RESULTS_AT, value);
  return value;
}

/** An argument as an integer. */
export function integer<T>(argument: f64): T {
  return pinned<T>(<T>argument);
}

/** A double in both lanes. */
export function twice(value: f64): v128 {
  return pinned<v128>(f64x2.splat(value));
}

/** An integer in four lanes. */
export function fourTimes(value: i32): v128 {
  return pinned<v128>(i32x4.splat(value));
}
