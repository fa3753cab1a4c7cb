// Paths as they are stored. Checks do not come this way: the kernel normalises their paths itself.

import { PermtreeError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { quote } from '../base/quote.js';
import { segmentsOf } from '../base/segment.js';

export { segmentsOf };

/** How a model's paths are spelled. */
export interface PathSyntax {
  /** Why a check on `path` is refused. */
  problem(path: unknown): string | undefined;
  /** The normal form of `path`. Throws if checks on it are refused. */
  checked(path: string): string;
  /** The normal form of a path that is known not to be refused. */
  normal(path: string): string;
  /** The normal form of a path that is to be stored. Throws if it is malformed. */
  stored(path: string): string;
}

/** The syntax of a model which declares no paths. */
export const ANY_PATHS: PathSyntax = {
  problem: checkedPathProblem,
  checked: checkedPath,
  normal: normalForm,
  stored: storedPath,
};

const SLASH = 0x2f;
const NORMAL = new RegExp(`^(?:/[\\w.-]+){1,${LIMITS.pathSegments}}$`);
/** Matches one segment of a checked path. */
export const SEGMENT = /^(?!\.\.?$)[\w.-]+$/;
const DOT_SEGMENT = /(?:^|\/)\.\.?(?:\/|$)/;

/** Why `path` is no path, or undefined if it is one. */
export function pathProblem(path: string): string | undefined {
  if (path.length <= LIMITS.pathLength && NORMAL.test(path)) return undefined;
  if (path === '') return 'it is empty';
  if (path.length > LIMITS.pathLength) return `it is longer than ${LIMITS.pathLength} characters`;
  const stray = /[^\w./-]/u.exec(path);
  if (stray) return `${quote(stray[0])} is not among A-Z a-z 0-9 . _ - /`;
  return segmentsOf(path).length > LIMITS.pathSegments ? `it has more than ${LIMITS.pathSegments} segments` : undefined;
}

/** Why a check on `path` is refused. A handler may resolve `..` to another object than the one that was checked. */
export function checkedPathProblem(path: unknown): string | undefined {
  if (typeof path !== 'string') return 'it is not a string';
  return pathProblem(path) ?? (DOT_SEGMENT.test(path) ? "it has a '.' or '..' segment" : undefined);
}

/** The error for a path with this problem. */
export function invalidPath(path: unknown, problem: string): PermtreeError {
  return new PermtreeError('invalid-path', `invalid path ${quote(path)}: ${problem}`);
}

/** A path that has no problem, with one slash before each segment and none at its end. */
export function normalForm(path: string): string {
  const isNormal = path[0] === '/' && path[path.length - 1] !== '/' && !path.includes('//');
  return isNormal ? path : `/${segmentsOf(path).join('/')}`;
}

/** The normal form of `path`. Throws if checks on it are refused. */
export function checkedPath(path: string): string {
  const problem = checkedPathProblem(path);
  if (problem !== undefined) throw invalidPath(path, problem);
  return normalForm(path);
}

/** The normal form of a path that is to be stored. Throws if it is malformed. */
export function storedPath(path: string): string {
  if (path.length <= LIMITS.pathLength && NORMAL.test(path)) return path;
  // The normal form may be a slash longer, and must pass too.
  const problem = pathProblem(path) ?? pathProblem(normalForm(path));
  if (problem !== undefined) throw invalidPath(path, problem);
  return normalForm(path);
}

/** Whether the normal `path` is `root`, or lies below it. */
export function isWithin(path: string, root: string): boolean {
  return root === '/' || (path.startsWith(root) && (path.length === root.length || path[root.length] === '/'));
}

/** The parent of a normal path; undefined for `/`. */
export function parentOf(path: string): string | undefined {
  return path === '/' ? undefined : path.slice(0, path.lastIndexOf('/')) || '/';
}

/** `/`, each ancestor of the normal `path`, and the path itself. */
export function levelsOf(path: string): string[] {
  const parent = parentOf(path);
  return parent === undefined ? [path] : [...levelsOf(parent), path];
}

/** Orders normal paths as a depth-first walk of their tree meets them. */
export function byTreeOrder(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    const ofA = a.charCodeAt(at);
    const ofB = b.charCodeAt(at);
    if (ofA !== ofB) return ofA === SLASH ? -1 : ofB === SLASH ? 1 : ofA - ofB;
  }
  return a.length - b.length;
}

/** Whether `name` can stand in a checked path as exactly one segment. */
export function isSegment(name: string): boolean {
  return SEGMENT.test(name);
}
