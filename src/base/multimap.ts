/** Adds `value` to the list under `key`. */
export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/** Puts `value` into the set under `key`, or takes it out. An empty set is not kept. */
export function toggle<K, V>(sets: Map<K, Set<V>>, key: K, value: V, present: boolean): void {
  const set = sets.get(key);
  if (!present) {
    if (set?.delete(value) && set.size === 0) sets.delete(key);
  } else if (set) {
    set.add(value);
  } else {
    sets.set(key, new Set<V>().add(value));
  }
}
