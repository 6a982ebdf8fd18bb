import { ARGUMENTS_AT, RESULTS_AT } from '../src/kernels/records/places';

/** The record that the caller filled in. */
export function argumentsOf<T>(): T {
  return changetype<T>(ARGUMENTS_AT);
}

/** The record that the caller will read. */
export function resultsOf<T>(): T {
  return changetype<T>(RESULTS_AT);
}
