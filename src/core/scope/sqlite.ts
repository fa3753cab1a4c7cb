// SQLite has no regular expressions, and the `*` of its GLOB takes slashes too. But it can take none if the pattern has
// as many slashes as the path. So each `**` is written out as so many `/*`.

import { MOST_SEGMENTS } from '../../base/limits.js';
import { bound, type Dialect, depthOf, joined } from './fragment.js';
import type { Syntax } from './scope.js';
import { HEX_DIGIT } from './shapes.js';

/** How SQLite tests a path. */
export function sqlite(path: string, { excludes }: Syntax): Dialect {
  /** `spare` segments are left for the `**` before each of `chunks`. The last takes what the others leave. */
  function expand(pattern: string, spare: string, [chunk, ...chunks]: string[]): string {
    if (chunk === undefined) return `(${path} GLOB ${pattern} AND ${spare} = 0)`;
    const count = chunks.length > 0 ? `permtree_${chunks.length}` : spare;
    const longer = `(${pattern} || replace(hex(zeroblob(${count})), '00', '/*') || ${bound(chunk)})`;
    if (count === spare) return `(${path} GLOB ${longer} AND ${spare} >= 0)`;
    // The counts get a name of their own, since one of `json_each`'s columns is called `path`.
    const counts = `SELECT key AS ${count} FROM json_each('[${'0,'.repeat(MOST_SEGMENTS)}0]')`;
    return `EXISTS (SELECT 1 FROM (${counts}) WHERE ${expand(longer, `${spare} - ${count}`, chunks)})`;
  }

  function fits(glob: string): string {
    const [first = '', ...chunks] = glob.split('/**');
    return expand(bound(first), `${depthOf(path)} - ${glob.split('/').length - chunks.length - 1}`, chunks);
  }

  function fitsOne(shapes: readonly string[], test: (glob: string) => string): string {
    const globsOf = (shape: string): string[] => [
      shape.replace(/%/g, '?*').replace(/#/g, HEX_DIGIT),
      ...(excludes[shape] ?? []),
    ];
    return joined(
      'OR',
      shapes.map((shape) => `(${globsOf(shape).map(test).join(' AND NOT ')})`),
    );
  }

  const each = (array: string): string => `SELECT value AS permtree_0 FROM json_each(${array})`;
  // Without statistics, the planner takes a few ranges for most of the table. With them, it plans a second time once it
  // knows a parameter, unless that has a `+` before it.
  const bounded = (operator: string, limit: string): string =>
    `likelihood(${path} ${operator} +${bound(limit)} COLLATE BINARY, 0.001)`;
  const holds = (glob: string): string => `${path} || '/' GLOB ${glob}`;
  return {
    each,
    between: (first, end) => `${bounded('>=', first)} AND ${bounded('<', end)}`,
    fitsAny: (globs) => fitsOne(globs, fits),
    fitsFixed: (shapes) => fitsOne(shapes, (glob) => `${path} GLOB ${bound(glob)}`),
    // Two are quick to test, and more are quick to compile.
    holdsAny(flaws) {
      // A flaw is a regular expression that has no more than classes, `^` and `.*`.
      const globs = flaws.map((flaw) => `*${flaw}*`.replace(/\*\^|\.(?=\*)/g, ''));
      if (!globs[2]) return joined('OR', globs.map(bound).map(holds));
      return `EXISTS (SELECT 1 FROM (${each(bound(JSON.stringify(globs)))}) WHERE ${holds('permtree_0')})`;
    },
  };
}
