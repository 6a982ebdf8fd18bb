/** A function that does its work on the first call, and then gives the same value. */
export function once<T>(work: () => T): () => T {
  let done: [T] | undefined;
  return () => {
    done ??= [work()];
    return done[0];
  };
}

/** A function that gives its last value again for the very same one or two inputs, which must not have changed. */
export function forLatest<First, T, Second = void>(
  work: (first: First, second: Second) => T,
): (first: First, second: Second) => T {
  let latest: { first: First; second: Second; value: T } | undefined;
  return (first, second) => {
    if (!latest || latest.first !== first || latest.second !== second)
      latest = { first, second, value: work(first, second) };
    return latest.value;
  };
}

/**
 * A function that gives a value again if all that it depends on, its `inputsOf`, is the very same. It keeps the `most` recent
 * values for each first input, and for no longer than that lives.
 */
export function remembered<Args extends unknown[], T>(
  inputsOf: (...args: Args) => [object, ...unknown[]],
  work: (...args: Args) => T,
  most = 16,
): (...args: Args) => T {
  const known = new WeakMap<object, { inputs: unknown[]; value: T }[]>();
  return (...args) => {
    const inputs = inputsOf(...args);
    const earlier = known.get(inputs[0]) ?? [];
    const found = earlier.find((one) => one.inputs.every((input, i) => input === inputs[i]));
    if (found) return found.value;
    const value = work(...args);
    known.set(inputs[0], [{ inputs, value }, ...earlier.slice(0, most - 1)]);
    return value;
  };
}
