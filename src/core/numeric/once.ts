/** A function that does its work on the first call, and then gives the same value. */
export function once<T>(work: () => T): () => T {
  let done: [T] | undefined;
  return () => {
    done ??= [work()];
    return done[0];
  };
}
