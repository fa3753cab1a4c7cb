// SQLite has no regular expressions, and the `*` of its GLOB takes slashes too. But it can take none if the pattern has
// as many slashes as the path. So each `**` is written out as so many `/*`.

import { MOST_SEGMENTS } from '../base/limits.js';
import { bound, type Dialect, depthOf, type Fragment, joined, sql } from './fragment.js';
import { HEX_DIGIT } from './shapes.js';

export function sqlite(path: string): Dialect {
  /** `spare` segments are left for the `**` before each of `chunks`. The last takes what the others leave. */
  function expand(pattern: Fragment, spare: string, [chunk, ...chunks]: string[]): Fragment {
    if (chunk === undefined) return sql`(${path} GLOB ${pattern} AND ${spare} = 0)`;
    const count = chunks.length > 0 ? `permtree_${chunks.length}` : spare;
    const longer = sql`(${pattern} || replace(hex(zeroblob(${count})), '00', '/*') || ${bound(chunk)})`;
    if (count === spare) return sql`(${path} GLOB ${longer} AND ${spare} >= 0)`;
    // The counts get a name of their own, since one of `json_each`'s columns is called `path`.
    const counts = `SELECT key AS ${count} FROM json_each('[${'0,'.repeat(MOST_SEGMENTS)}0]')`;
    return sql`EXISTS (SELECT 1 FROM (${counts}) WHERE ${expand(longer, `${spare} - ${count}`, chunks)})`;
  }

  function fits(glob: string): Fragment {
    const [first = '', ...chunks] = glob.replace(/%/g, '*').replace(/#/g, HEX_DIGIT).split('/**');
    return expand(bound(first), `${depthOf(path)} - ${glob.split(/\/(?!\*\*)/).length - 1}`, chunks);
  }

  /** A number is any text but one with another character, or with a leading zero. */
  function fitsShape(shape: string): Fragment {
    const misspelt = [...shape.matchAll(/%/g)].flatMap(({ index }) =>
      ['*[^0-9]*', '0?*'].map((bad) => sql`NOT ${fits(shape.slice(0, index) + bad + shape.slice(index + 1))}`),
    );
    return joined('AND', [fits(shape), ...misspelt]);
  }

  return {
    each: (array) => sql`SELECT value FROM json_each(${array})`,
    // Without statistics, the planner takes a few ranges for most of the table.
    between: (first, end) =>
      sql`(likelihood(${path} >= ${bound(first)}, 0.001) AND likelihood(${path} < ${bound(end)}, 0.001))`,
    fitsAny: (globs) => joined('OR', globs.map(fitsShape)),
    lacks: (flaws) =>
      joined(
        'AND',
        flaws.map((flaw) => sql`${path} || '/' NOT GLOB ${bound(`*${flaw}*`)}`),
      ),
  };
}
