// The paths of a policy: exact ones, globs and regular expressions. None backtracks without bound.

import { PermtreeError } from '../../base/errors.js';
import { fitsGlob } from '../../base/glob.js';
import { LIMITS } from '../../base/limits.js';
import { append } from '../../base/multimap.js';
import { quote } from '../../base/quote.js';
import { compileRegex } from '../../base/regex.js';
import { checkedPathProblem, invalidPath, isWithin, segmentsOf } from '../path.js';
import type { Rules } from '../rules.js';
import type { Policy } from './policy.js';
import { literalPrefix, toGlob } from './regex.js';
import { SubtreeSet } from './subtree-set.js';

/** A glob or a regular expression. */
export interface Pattern {
  /** The deepest path that holds all that fits. */
  readonly anchor: string;
  /** The segments of a glob that the same paths fit, if there is one. Only `/` itself may differ. */
  readonly glob: readonly string[] | undefined;
  readonly regex?: string;
  fits(path: string): boolean;
}

/** A normal path that must be matched exactly, or a pattern. */
export type PathPattern = string | Pattern;

/** The deepest path at or below which lies all that fits the pattern. */
export function anchorOf(pattern: PathPattern): string {
  return typeof pattern === 'string' ? pattern : pattern.anchor;
}

/** Whether the normal `path` fits. */
export function fitsPattern(pattern: PathPattern, path: string): boolean {
  return typeof pattern === 'string' ? pattern === path : pattern.fits(path);
}

const EVERYWHERE: Pattern = { anchor: '/', glob: ['**'], fits: () => true };

/** A native expression, in pieces. */
type Source = readonly string[];
const PIECES: Readonly<Record<string, string>> = { '.': '\\.', '*': '[^/]*' };

interface Prepared {
  readonly fitsAll: boolean;
  readonly rooted: SubtreeSet | undefined;
  readonly plain: RegExp | undefined;
  readonly others: readonly PathPattern[] | undefined;
}

/** Patterns that are matched together. They are prepared at the first question. */
export class PatternSet {
  readonly #patterns: readonly PathPattern[];
  #prepared: Prepared | undefined;
  #byAnchor: Map<string, PathPattern[]> | undefined;

  constructor(patterns: readonly PathPattern[]) {
    this.#patterns = patterns;
  }

  /** The patterns that begin at `path`, or name it exactly. */
  anchoredAt(path: string): readonly PathPattern[] {
    if (!this.#byAnchor) {
      this.#byAnchor = new Map();
      for (const pattern of this.#patterns) append(this.#byAnchor, anchorOf(pattern), pattern);
    }
    return this.#byAnchor.get(path) ?? [];
  }

  /** `path` is in normal form. */
  fits(path: string): boolean {
    this.#prepared ??= prepare(this.#patterns);
    const { fitsAll, rooted, plain, others } = this.#prepared;
    return (
      fitsAll || rooted?.contains(path) || plain?.test(path) || others?.some((each) => fitsPattern(each, path)) === true
    );
  }
}

/** Whole subtrees are looked up by their roots, however many they are. Plain globs become one native expression. */
function prepare(patterns: readonly PathPattern[]): Prepared {
  const roots = patterns.filter(isSubtree).map(anchorOf);
  const rest = patterns.filter((pattern) => !isSubtree(pattern));
  const sources = rest.map(toRegexSource).filter((source) => source !== undefined);
  const others = rest.filter((pattern) => toRegexSource(pattern) === undefined);
  const rooted = roots.length > 0 ? new SubtreeSet(roots) : undefined;
  const plain = sources.length > 0 ? new RegExp(`^${joinSources(sources)}$`) : undefined;
  const fitsAll = patterns.includes(EVERYWHERE);
  return { fitsAll, rooted, plain, others: others.length > 0 ? others : undefined };
}

function isSubtree(pattern: PathPattern): boolean {
  if (typeof pattern === 'string' || pattern.regex !== undefined) return false;
  return `/${pattern.glob?.join('/')}` === `${pattern.anchor}/**`;
}

/** A native expression for a glob with one `*` at most in each segment, and `**` only at its end. That leaves little to backtrack over. */
function toRegexSource(pattern: PathPattern): Source | undefined {
  if (typeof pattern === 'string' || pattern.regex !== undefined || !pattern.glob) return undefined;
  const isOpen = pattern.glob.at(-1) === '**';
  const fixed = isOpen ? pattern.glob.slice(0, -1) : pattern.glob;
  if (fixed.length === 0 || !fixed.every((each) => /^[\w.-]*(?:\*[\w.-]*)?$/.test(each))) return undefined;
  const pieces = fixed.flatMap((each) => [
    '/',
    ...(each === '*' ? ['[^/]+'] : Array.from(each, (char) => PIECES[char] ?? char)),
  ]);
  return isOpen ? [...pieces, '(?:/.*)?'] : pieces;
}

/** An expression for any of `sources`. What they start with in common is written once, so that a path is read once however many they are. */
function joinSources(sources: readonly Source[], depth = 0): string {
  const byPiece = new Map<string, Source[]>();
  for (const source of sources) append(byPiece, source[depth] ?? '', source);
  const branches = Array.from(byPiece, ([piece, alike]) => piece && piece + joinSources(alike, depth + 1));
  return branches.length > 1 ? `(?:${branches.join('|')})` : branches.join('');
}

/** Parses one of a policy's `paths`. Throws if it is malformed. */
export function parsePathPattern(source: Policy['paths'][number], { declared }: Rules): PathPattern {
  if (typeof source !== 'string') return parseRegex(source.regex);
  if (source === '*') return EVERYWHERE;
  const problem = declared ? undefined : checkedPathProblem(source.replaceAll('*', 'x'));
  if (problem !== undefined) throw invalidPath(source, problem);
  const glob = declared?.glob(source) ?? segmentsOf(source);
  if (!source.includes('*')) return `/${glob.join('/')}`;
  if (glob.some((segment) => segment !== '**' && segment.includes('**'))) {
    throw invalidPath(source, "'**' must be a whole segment");
  }
  const anchor = anchorIn(glob);
  // Most globs are a whole subtree, and most paths lie outside the others' anchors. Neither needs the path taken apart.
  const isSubtree = glob.findIndex((segment) => segment.includes('*')) === glob.length - 1 && glob.at(-1) === '**';
  return { anchor, glob, fits: (path) => isWithin(path, anchor) && (isSubtree || fitsGlob(glob, segmentsOf(path))) };
}

function anchorIn(glob: readonly string[]): string {
  const wild = glob.findIndex((segment) => segment.includes('*'));
  return `/${(wild < 0 ? glob : glob.slice(0, wild)).join('/')}`;
}

function parseRegex(source: string): Pattern {
  const isLong = source.length > LIMITS.pathLength;
  const regex = isLong ? `it is longer than ${LIMITS.pathLength} characters` : compileRegex(source);
  if (typeof regex === 'string') {
    throw new PermtreeError('invalid-policy', `invalid regular expression ${quote(source)}: ${regex}`);
  }
  const glob = toGlob(source);
  const anchor = anchorIn(glob ?? segmentsOf(`${literalPrefix(source)}*`));
  return { anchor, glob, regex: source, fits: (path) => regex.matches(path) };
}
