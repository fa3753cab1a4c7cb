// What a scope says about which paths are valid, arranged so that a database spends little on each row.

import { invalidPatterns } from '../../base/segment.js';
import type { Rules } from '../rules.js';
import type { Scope, Syntax } from '../scope/scope.js';

/** A quick first test: every flawed path matches one of these, and most valid paths match neither. */
const SUSPECT = ['[^0-9A-Za-z._/-]', '/[./]'];
/** Globs for a segment that is no plain number: it has another character, or a leading zero. */
const MISSPELT = ['*[^0-9]*', '0?*'];

interface Syntaxes {
  readonly full: Syntax;
  readonly withoutFlaws: Syntax;
  /** The depth of the last segment that may be any text. */
  readonly deepestText: number;
}

const SYNTAXES = new WeakMap<Rules, Syntaxes>();

/** The syntax for a scope with these `paths`. Only free text can have a flaw, so if none lies below an allowed path, flaws are left out. */
export function syntaxFor(rules: Rules, paths: Scope['paths']): Syntax {
  const { full, withoutFlaws, deepestText } = SYNTAXES.get(rules) ?? buildSyntaxes(rules);
  const hasTextBelow = Object.keys(paths).some((path) => paths[path]?.[1] !== false && depthOf(path) < deepestText);
  return hasTextBelow ? full : withoutFlaws;
}

/** All scopes of a model share these, so they are frozen. */
function buildSyntaxes(rules: Rules): Syntaxes {
  const all = rules.declared?.shapes ?? ['/**'];
  const fixed = all.filter((shape) => !isOpen(shape)).sort((a, b) => depthOf(b) - depthOf(a));
  const shapes = [all.filter(isOpen), fixed] as const;
  const deepestText = all.some(isOpen)
    ? Number.POSITIVE_INFINITY
    : depthOf(fixed.find((shape) => shape.endsWith('*')) ?? '/');
  const excludes = Object.fromEntries(all.map((shape) => [shape, excludedGlobs(shape)]));
  const { suspects = [], flaws = [] } = rules.numbered ?? {};
  const full = {
    shapes,
    excludes,
    flaws: [
      [...SUSPECT, ...suspects],
      [...invalidPatterns(!!rules.declared), ...flaws],
    ],
  };
  const syntaxes = deepFreeze({ full, withoutFlaws: { ...full, flaws: [] }, deepestText });
  SYNTAXES.set(rules, syntaxes);
  return syntaxes;
}

function isOpen(shape: string): boolean {
  return shape.endsWith('**');
}

/**
 * A path with a misspelt number, or with a segment too many. A number is found by its place alone, so in a path with too
 * many, a slash counts as a wrong character of it.
 */
function excludedGlobs(shape: string): string[] {
  const parts = shape.split('/');
  const places = parts.map((part): string => (part === '' || part === '**' ? part : '*'));
  const misspelt = parts.flatMap((part, at) => (part === '%' ? MISSPELT.map((bad) => places.with(at, bad)) : []));
  const mayBeDeeper = misspelt.length === 0 && parts.includes('*') && !isOpen(shape);
  return (mayBeDeeper ? [[...places, '*']] : misspelt).map((glob) => glob.join('/'));
}

function deepFreeze<T>(value: T): T {
  if (typeof value === 'object') Object.values(value as object).forEach(deepFreeze);
  return Object.freeze(value);
}

function depthOf(path: string): number {
  let depth = 0;
  for (let at = path === '/' ? -1 : 0; at >= 0; at = path.indexOf('/', at + 1)) depth++;
  return depth;
}
