// A condition has two parts. A few ranges of paths, which an index serves, hold all that is in scope and perhaps more.
// An exact test then looks the path up among those that the scope names, from the longest down.

import { PermtreeError } from '../../base/errors.js';
import { MOST_CHARACTERS, MOST_SEGMENTS } from '../../base/limits.js';
import { bound, type Dialect, depthOf, joined, MARK } from './fragment.js';
import { postgres } from './postgres.js';
import type { Scope, Syntax } from './scope.js';
import { sqlite } from './sqlite.js';

const MOST_RANGES = 64;
const NAMES = /^(([a-z_]\w*|"[^"\0]+")\.)+$/i;

/** A condition in SQL. Every path in it is a bound value. */
export interface Condition {
  /** With `$1`, `$2` for PostgreSQL, and `?` for SQLite. */
  readonly text: string;
  readonly values: string[];
  /** The text around the values, for the `` tag of a query builder: `sql(strings, ...values)`. */
  readonly strings: TemplateStringsArray;
}

/** The latest test for normal form, with its path. It is most of a condition, and a model's scopes share their syntax. */
const NORMAL_TESTS = new WeakMap<Syntax, readonly [path: string, test: string]>();

/** The condition under which the path in `column`, in normal form, is in scope. */
export function toSql(
  scope: Scope,
  { column, dialect }: { readonly column: string; readonly dialect: 'postgres' | 'sqlite' },
): Condition {
  const isSqlite = dialect === 'sqlite';
  if (!(isSqlite || dialect === 'postgres') || !column || !NAMES.test(`${column}.`)) {
    throw new PermtreeError('invalid-argument', 'give a column such as docs.path, and postgres or sqlite');
  }
  const path = isSqlite ? column : `(${column}::text COLLATE "C")`;
  const database = (isSqlite ? sqlite : postgres)(path, scope.syntax);
  const known = NORMAL_TESTS.get(scope.syntax);
  const isNormal = known?.[0] === path ? known[1] : normalTest(scope.syntax, path, database);
  NORMAL_TESTS.set(scope.syntax, [path, isNormal]);

  const ranges = rangesOf(scope).map(([first, end]) => database.between(first, end));
  // SQLite stops at the first operand that decides only in a condition. After THEN it would work out them all.
  const isExact = `CASE WHEN ${namedTest(scope, path, database)} AND ${isNormal} THEN true ELSE false END`;
  const pieces = (ranges[0] ? `(${joined('OR', ranges)} AND ${isExact})` : 'false').split(MARK);
  const strings = pieces.filter((_, at) => at % 2 === 0);
  const values = pieces.filter((_, at) => at % 2);
  const text = strings.reduce((before, after, at) => before + (isSqlite ? '?' : `$${at}`) + after);
  return { text, values, strings: Object.assign(strings, { raw: [...strings] }) };
}

/**
 * `0` is the character after `/`, and `-` the first that a path may hold. No end is a bare `0`, which SQLite would read as
 * a number in a column declared as STRING. Neighbours share a range if there are many.
 */
function rangesOf({ paths }: Scope): [first: string, end: string][] {
  const ranges: [string, string][] = [];
  for (const path of Object.keys(paths).sort()) {
    const [on, below] = paths[path] as Scope['paths'][string];
    if (!on && below === false) continue;
    const end = below === false ? `${path}-` : path === '/' ? '0/' : `${path}0`;
    const last = ranges.at(-1);
    if (!last || path >= last[1]) ranges.push([path, end]);
    else if (end > last[1]) last[1] = end;
  }
  const step = Math.ceil(ranges.length / MOST_RANGES);
  return ranges.flatMap(([first], at) =>
    at % step ? [] : [[first, ranges.slice(at, at + step).at(-1)?.[1] as string]],
  );
}

/** What the nearest named path says. */
function namedTest({ paths, filters }: Scope, path: string, { each, fitsAny }: Dialect): string {
  // By how much of the path is compared, and then by the answer: 0 or 1, or 2 plus the index of a filter.
  const lists: Record<number, Record<number, string[]>> = {};
  const add = (length: number, answer: number, start: string): void => {
    lists[length] ??= {};
    lists[length][answer] ??= [];
    lists[length][answer].push(start);
  };
  for (const [named, [on, below]] of Object.entries(paths)) {
    const start = named === '/' ? named : `${named}/`;
    if (on !== below) add(MOST_CHARACTERS + 2, +on, `${named}/`);
    add(start.length, typeof below === 'boolean' ? +below : below + 2, start);
  }
  // Whole numbers as keys come in ascending order, so the longest ends up first.
  let cases = '';
  for (const [length, byAnswer] of Object.entries(lists)) {
    for (const [answer, list] of Object.entries(byAnswer)) {
      const among = list[1] ? each(bound(JSON.stringify(list))) : bound(`${list}`);
      cases = ` WHEN substr(${path} || '/', 1, ${length}) IN (${among}) THEN ${answer}${cases}`;
    }
  }
  const sifted = filters.map(
    ({ within, except }, at) =>
      ` WHEN ${at + 2} THEN ${joined('AND', [...within.map(fitsAny), `NOT ${fitsAny(except)}`])}`,
  );
  return `CASE CASE${cases} END WHEN 1 THEN true${sifted.join('')} END`;
}

/** That a path which starts with `/` is valid and in normal form. */
function normalTest(
  { shapes: [open, fixed], flaws }: Syntax,
  path: string,
  { fitsAny, fitsFixed, holdsAny }: Dialect,
): string {
  const isShallow = `${depthOf(path)} <= ${MOST_SEGMENTS}`;
  const isOpen = open[0] ? ` OR ${fitsAny(open)} AND ${isShallow}` : '';
  const isShaped = fixed[0] ? `(${fitsFixed(fixed)}${isOpen})` : isShallow;
  const isSound = flaws[0] ? ` AND NOT ${joined('AND', flaws.map(holdsAny))}` : '';
  // SQLite's functions read a text only up to a NUL, and would take the row for another. The first test rules that out too.
  return `substr(${path}, 1, ${MOST_CHARACTERS}) = ${path} AND (${isShaped}${isSound} OR length(${path}) = 1)`;
}
