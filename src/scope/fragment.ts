// SQL in pieces, with its values apart from its text.

/** Text, a value to bind, or a list of pieces. */
export type Fragment = string | number | { readonly value: string } | readonly Fragment[];

export function sql(strings: TemplateStringsArray, ...fragments: Fragment[]): Fragment {
  return strings.map((text, at) => [text, fragments[at] ?? '']);
}

export function bound(value: string): Fragment {
  return { value };
}

/** A balanced tree, because SQLite limits an expression's depth. */
export function joined(operator: 'AND' | 'OR', terms: readonly Fragment[]): Fragment {
  const half = terms.length >> 1;
  if (half === 0) return terms[0] ?? (operator === 'OR' ? '1 = 0' : '1 = 1');
  return sql`(${joined(operator, terms.slice(0, half))} ${operator} ${joined(operator, terms.slice(half))})`;
}

/** What differs between databases. Each function gives a condition on the path. */
export interface Dialect {
  /** A query for the strings in a JSON array. */
  each(array: Fragment): Fragment;
  /** It lies from `first` up to `end`, in a way that an index can serve. */
  between(first: string, end: string): Fragment;
  /** It fits one of these globs or shapes. */
  fitsAny(globs: readonly string[]): Fragment;
  /** With a `/` after it, it holds none of these. */
  lacks(flaws: readonly string[]): Fragment;
}

/** How many segments the path has. */
export function depthOf(path: string): string {
  return `(length(rtrim(${path}, '/')) - length(replace(${path}, '/', '')))`;
}
