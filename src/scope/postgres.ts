import { bound, type Dialect, sql } from './fragment.js';
import { sourceOf } from './shapes.js';

export function postgres(path: string): Dialect {
  return {
    each: (array) => sql`SELECT json_array_elements_text(${array}::text::json)`,
    // LIKE is the one test that serves every index in byte order, whichever way it was declared.
    between(first, end) {
      let shared = first;
      while (!end.startsWith(shared)) shared = shared.slice(0, -1);
      const like = bound(`${shared.replace(/_/g, '\\_')}%`);
      return sql`(${path} LIKE ${like} AND ${path} >= ${bound(first)} AND ${path} < ${bound(end)})`;
    },
    // The server keeps only a few compiled expressions, so all the globs share one.
    fitsAny: (globs) => sql`${path} ~ ${bound(sourceOf(globs))}`,
    lacks: (flaws) => sql`${path} || '/' !~ ${bound(flaws.join('|'))}`,
  };
}
