// A condition has two parts. A few ranges of paths, which an index serves, hold all that is in scope and perhaps more.
// An exact test then looks the path up among those that the scope names, from the longest down.

import { PermtreeError } from '../base/errors.js';
import { MOST_CHARACTERS, MOST_SEGMENTS } from '../base/limits.js';
import { append } from '../base/multimap.js';
import { flawsOf } from '../base/segment.js';
import { bound, type Dialect, depthOf, type Fragment, joined, sql } from './fragment.js';
import { postgres } from './postgres.js';
import type { Scope } from './scope.js';
import { sqlite } from './sqlite.js';

const MOST_RANGES = 64;
const COLUMN = /^(?:(?:[a-z_]\w*|"[^"\0]+")\.)*(?:[a-z_]\w*|"[^"\0]+")$/i;

/** A condition in SQL. Every path in it is a bound value. */
export interface Condition {
  /** With `$1`, `$2` for PostgreSQL, and `?` for SQLite. */
  readonly text: string;
  readonly values: string[];
  /** The text around the values, for the `sql` tag of a query builder: `sql(strings, ...values)`. */
  readonly strings: TemplateStringsArray;
}

/** The condition under which the path in `column`, in normal form, is in scope. */
export function toSql(
  scope: Scope,
  { column, dialect }: { readonly column: string; readonly dialect: 'postgres' | 'sqlite' },
): Condition {
  const make = dialect === 'postgres' ? postgres : dialect === 'sqlite' && sqlite;
  if (!make || !COLUMN.test(column ?? '')) {
    throw new PermtreeError(
      'invalid-argument',
      "give a column such as docs.path, and the dialect 'postgres' or 'sqlite'",
    );
  }
  const path = make === sqlite ? `(${column} COLLATE BINARY)` : `(${column}::text COLLATE "C")`;
  const database = make(path);
  const ranges = rangesOf(scope).map(([first, end]) => database.between(first, end));
  const condition = ranges[0] ? sql`(${joined('OR', ranges)} AND ${exactTest(scope, path, database)})` : '(1 = 0)';

  const strings: string[] = [];
  const values: string[] = [];
  let rest = '';
  const write = (fragment: Fragment): void => {
    if (typeof fragment !== 'object') rest += fragment;
    else if ('value' in fragment) [strings[values.length], values[values.length], rest] = [rest, fragment.value, ''];
    else fragment.forEach(write);
  };
  write(condition);
  strings.push(rest);
  const text = strings.reduce((before, after, at) => `${before}${make === sqlite ? '?' : `$${at}`}${after}`);
  return { text, values, strings: Object.assign(strings, { raw: [...strings] }) };
}

/** `0` is the character after `/`, and `-` the first that a path may hold. Neighbours share a range if there are many. */
function rangesOf({ paths }: Scope): [first: string, end: string][] {
  const allowed = Object.keys(paths).filter((path) => paths[path]?.some((answer) => answer !== false));
  const ranges: [string, string][] = [];
  for (const path of allowed.sort()) {
    const end = paths[path]?.[1] === false ? `${path}-` : path === '/' ? '0' : `${path}0`;
    const last = ranges.at(-1);
    if (!last || path >= last[1]) ranges.push([path, end]);
    else if (end > last[1]) last[1] = end;
  }
  const step = Math.ceil(ranges.length / MOST_RANGES);
  return ranges.flatMap(([first], at) => (at % step ? [] : [[first, ranges.slice(at, at + step).at(-1)?.[1] ?? '']]));
}

function exactTest({ paths, sieves, shapes }: Scope, path: string, { each, fitsAny, lacks }: Dialect): Fragment {
  // An answer is 0 or 1, or 2 plus the index of a sieve. The key is the answer and how much of the path is compared.
  const lists = new Map<string, string[]>();
  for (const [named, [on, below]] of Object.entries(paths)) {
    const start = named === '/' ? named : `${named}/`;
    if (on !== below) append(lists, `${MOST_CHARACTERS + 2},${+on}`, `${named}/`);
    append(lists, `${start.length},${typeof below === 'number' ? below + 2 : +below}`, start);
  }
  const cases = [...lists]
    .map(([key, list]) => [...key.split(',').map(Number), list] as [number, number, string[]])
    .sort(([a], [b]) => b - a)
    .map(([length, answer, [only = '', ...more]]) => {
      const among = more[0] ? each(bound(JSON.stringify([only, ...more]))) : bound(only);
      return sql` WHEN substr(${path} || '/', 1, ${length}) IN (${among}) THEN ${answer}`;
    });
  const sifted = sieves.map(({ within, except }, at) => {
    return sql` WHEN ${at + 2} THEN ${joined('AND', [...within.map(fitsAny), sql`NOT (${fitsAny(except)})`])}`;
  });
  const isSound = lacks(flawsOf(!!shapes));
  const isNormal = sql`(${path} = '/' OR ${isSound} AND ${fitsAny(shapes ?? ['/**'])})`;
  const isValid = sql`length(${path}) <= ${MOST_CHARACTERS} AND ${depthOf(path)} <= ${MOST_SEGMENTS} AND ${isNormal}`;
  return sql`CASE WHEN CASE CASE${cases} END WHEN 1 THEN 1 = 1${sifted} END THEN ${isValid} ELSE 1 = 0 END`;
}
