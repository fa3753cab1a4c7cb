import { PermtreeError } from '../../base/errors.js';
import { fitsGlob } from '../../base/glob.js';
import { MOST_CHARACTERS, MOST_SEGMENTS } from '../../base/limits.js';
import { decodeSegment, segmentsOf } from '../../base/segment.js';
import { sourceOf } from './shapes.js';

/** A path passes if it fits a glob of each list in `within`, and none in `except`. */
export interface GlobFilter<Pattern = string> {
  readonly within: readonly (readonly Pattern[])[];
  readonly except: readonly Pattern[];
}

/** Which paths are valid. */
export interface Syntax {
  /** Their shapes, but for `/`: those with `**`, and the others. Most rows are of the deepest, so those come first. */
  readonly shapes: readonly [open: readonly string[], fixed: readonly string[]];
  /** By shape, for a glob whose `*` also takes slashes and stands in for a number: what it must then not fit. */
  readonly excludes: Readonly<Record<string, readonly string[]>>;
  /** A path is not valid if it holds a pattern from each of these lists, if there are any. The first is the quickest. */
  readonly flaws: readonly (readonly string[])[];
}

/**
 * Where one subject holds one privilege at one moment, as plain JSON. Read it with `inScope`, `childrenIn` and `toSql` of
 * the release that made it: its fields are not promised.
 */
export interface Scope {
  readonly syntax: Syntax;
  /** Each path where the answer changes: the answer there, and that below it or else the index of a filter. */
  readonly paths: Readonly<Record<string, readonly [on: boolean, below: boolean | number]>>;
  readonly filters: readonly GlobFilter[];
}

/** A segment that no scope names, and that only a wildcard for any text fits. */
const UNNAMED = ' ';
const SOME_UUID = '00000000-0000-0000-0000-000000000000';

/** What `can` answered for `path` when the scope was made. */
export function inScope(scope: Scope, path: string): boolean {
  const segments = read(scope, path);
  return !!segments && answerOn(scope, segments);
}

/** The ids of the children of `parent` that are in scope, or of those that are not. Throws if no list can say that. */
export function childrenIn(
  scope: Scope,
  parent: string,
): { only: string[]; except?: undefined } | { only?: undefined; except: string[] } {
  const segments = read(scope, parent);
  if (!segments) return { only: [] };
  const start = `/${[...segments, ''].join('/')}`;
  const named = Object.keys(scope.paths).flatMap((path) => (path.startsWith(start) ? path.slice(start.length) : []));

  const { within = [], except = [] } = scope.filters[belowAt(scope, [...segments, UNNAMED]) as number] ?? {};
  for (const glob of [...within.flat(), ...except].map(segmentsOf)) {
    for (const part of glob) {
      const [child, other] = [part.replace(/\*/g, UNNAMED), UNNAMED].map((id) => fitsGlob(glob, [...segments, id]));
      if (!child || other) continue;
      if (part.includes('*')) throw new PermtreeError('conflict', `no list of ids fits '${part}'; use toSql`);
      named.push(part);
    }
  }

  const isChild = (id: string): boolean => /^[^/]+$/.test(id) && !!read(scope, start + id);
  const others = ['0', SOME_UUID].some(isChild) && answerOn(scope, [...segments, UNNAMED]);
  const literals = scope.syntax.shapes.flat().map((shape) => segmentsOf(shape)[segments.length] ?? '');
  const ids = [...new Set([...named, ...literals])]
    .filter((id) => isChild(id) && answerOn(scope, [...segments, id]) !== others)
    .map(decodeSegment)
    .sort();
  return others ? { except: ids } : { only: ids };
}

/** The segments of a valid path. A UUID that does not fit as it is written is put in lower case. */
function read({ syntax: { shapes, flaws } }: Scope, path: string): string[] | undefined {
  if (!path || typeof path !== 'string' || path.length > MOST_CHARACTERS) return undefined;
  const shaped = new RegExp(sourceOf(shapes.flat()));
  let normal = '';
  for (const segment of segmentsOf(path)) {
    const folds = segment.replace(/[0-9a-f]/gi, '0') === SOME_UUID && !shaped.test(`${normal}/${segment}`);
    normal += `/${folds ? segment.toLowerCase() : segment}`;
  }
  const segments = segmentsOf(normal);
  const isFlawed =
    (flaws[0] && flaws.every((some) => `${normal}/`.match(some.join('|')))) || segments.length > MOST_SEGMENTS;
  return !isFlawed && (!normal || shaped.test(normal)) ? segments : undefined;
}

function answerOn(scope: Scope, segments: readonly string[]): boolean {
  const answer = scope.paths[`/${segments.join('/')}`]?.[0] ?? belowAt(scope, segments);
  if (typeof answer === 'boolean') return answer;
  const { within, except } = scope.filters[answer] as GlobFilter;
  const fitsAny = (globs: readonly string[]): boolean => globs.some((glob) => fitsGlob(segmentsOf(glob), segments));
  return within.every(fitsAny) && !fitsAny(except);
}

/** What the nearest named ancestor passes down. */
function belowAt({ paths }: Scope, segments: readonly string[]): boolean | number {
  for (let depth = segments.length; depth--; ) {
    const named = paths[`/${segments.slice(0, depth).join('/')}`];
    if (named) return named[1];
  }
  return false;
}
