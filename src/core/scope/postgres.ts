import { bound, type Dialect, depthOf, joined } from './fragment.js';
import { sourceOf } from './shapes.js';

/** How PostgreSQL tests a path. */
export function postgres(path: string): Dialect {
  const like = (glob: string): string => `${path} LIKE ${bound(glob.replace(/_/g, '\\_').replace(/[*#]+/g, '%'))}`;
  // An expression costs by its length, on every row. So it gets one id at a time, and LIKE the rest.
  function depthIf(shape: string): string {
    const parts = shape.split('/');
    const ids = parts.flatMap((part, at) =>
      /[%#]/.test(part) ? [`split_part(${path}, '/', ${at + 1}) ~ ${bound(sourceOf([part]))}`] : [],
    );
    return ` WHEN ${joined('AND', [like(shape), ...ids])} THEN ${parts.length - 1}`;
  }
  return {
    each: (array) => `SELECT json_array_elements_text(${array}::text::json)`,
    // LIKE is the one test that serves every index in byte order, whichever way it was declared.
    between(first, end) {
      let shared = first;
      while (!end.startsWith(shared)) shared = shared.slice(0, -1);
      return `${like(`${shared}*`)} AND ${path} >= ${bound(first)} AND ${path} < ${bound(end)}`;
    },
    // The server keeps only a few compiled expressions, so all the globs share one.
    fitsAny: (globs) => `${path} ~ ${bound(sourceOf(globs))}`,
    // A wildcard of LIKE takes slashes too, but it has taken none if the first shape that fits is as deep as the path.
    fitsFixed: (shapes) => `CASE${shapes.map(depthIf).join('')} END = ${depthOf(path)}`,
    holdsAny: (flaws) => `${path} || '/' ~ ${bound(flaws.join('|'))}`,
  };
}
