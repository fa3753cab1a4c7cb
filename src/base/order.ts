/** Orders strings as their UTF-8 bytes sort, which is by code point. JavaScript's own order is by UTF-16 unit. */
export function byBytes(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    if (a.charCodeAt(at) !== b.charCodeAt(at)) return (a.codePointAt(at) ?? 0) - (b.codePointAt(at) ?? 0);
  }
  return a.length - b.length;
}

/** The strings, in byte order. */
export function sorted<T extends string>(strings: Iterable<T>): T[] {
  return [...strings].sort(byBytes);
}

/** The records, in byte order of their ids. */
export function sortedById<T extends { readonly id: string }>(records: Iterable<T>): T[] {
  return [...records].sort((a, b) => byBytes(a.id, b.id));
}
