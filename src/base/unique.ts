/** The first item for each key, in their order. */
export function uniqueBy<T>(items: Iterable<T>, key: (item: T) => unknown): T[] {
  const first = new Map<unknown, T>();
  for (const item of items) {
    const id = key(item);
    if (!first.has(id)) first.set(id, item);
  }
  return [...first.values()];
}
