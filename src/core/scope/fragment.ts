// SQL in pieces. Until the condition is whole, each value stands in its text between two NULs, which no SQL holds.

export const MARK = '\0';

/** No path holds a NUL either. One in a damaged scope must not turn the rest of a value into SQL. */
export function bound(value: string): string {
  return MARK + value.replaceAll(MARK, ' ') + MARK;
}

/** A balanced tree, because SQLite limits an expression's depth. */
export function joined(operator: 'AND' | 'OR', terms: readonly string[]): string {
  const half = terms.length >> 1;
  if (half === 0) return terms[0] ?? `${operator === 'AND'}`;
  return `(${joined(operator, terms.slice(0, half))} ${operator} ${joined(operator, terms.slice(half))})`;
}

/** What differs between databases. Each function gives a condition on the path. */
export interface Dialect {
  /** A query for the strings in a JSON array. */
  each(array: string): string;
  /** It lies from `first` up to `end`, in a way that an index can serve. */
  between(first: string, end: string): string;
  /** It fits one of these globs or shapes. */
  fitsAny(globs: readonly string[]): string;
  /** It fits one of these shapes, which have no `**` and come deepest first. */
  fitsFixed(shapes: readonly string[]): string;
  /** With a `/` after it, it holds one of these. */
  holdsAny(flaws: readonly string[]): string;
}

/** How many segments the path has, unless it is `/`. */
export function depthOf(path: string): string {
  return `length(${path}) - length(replace(${path}, '/', ''))`;
}
