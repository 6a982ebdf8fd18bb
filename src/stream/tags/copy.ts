/**
 * A copy of some objects that can go on apart from them: lists, maps, arrays of numbers and instances are copied, at any depth.
 * `copies` holds what stands in for an object, and may be given some beforehand.
 */
export function copyOf<T>(value: T, copies = new Map<unknown, unknown>()): T {
  if (typeof value !== 'object' || value === null) return value;
  if (copies.has(value)) return copies.get(value) as T;
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, copyOf(item, copies)])) as T;
  const isNumbers = ArrayBuffer.isView(value);
  const empty = (): object => (Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value)));
  const copy = isNumbers ? (value as unknown as Float64Array).slice() : empty();
  copies.set(value, copy);
  if (!isNumbers)
    for (const [key, field] of Object.entries(value)) Object.assign(copy, { [key]: copyOf(field, copies) });
  return copy as T;
}
