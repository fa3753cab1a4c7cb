// Wildcards, globs and regular expressions. None of them backtracks without bound, whatever a policy says.

import { RE2JS } from 're2js';
import { PermtreeError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { printable, quote } from '../../base/quote.js';
import { checkedPathProblem, invalidPath, normalForm, segmentsOf } from '../path.js';
import type { Policy } from './policy.js';

/** A normal path that must be matched exactly, or a test of one. */
export type PathPattern = string | ((path: string) => boolean);

/** Whether `text` fits `pattern`, in which `*` stands for any text. */
export function fitsWildcard(pattern: string, text: string): boolean {
  return fits(pattern, text, '*', (a, b) => a === b);
}

export function parsePathPattern(source: Policy['paths'][number]): PathPattern {
  if (typeof source !== 'string') return parseRegex(source.regex);
  if (source === '*') return () => true;
  const problem = checkedPathProblem(source.replaceAll('*', 'x'));
  if (problem !== undefined) throw invalidPath(source, problem);
  if (!source.includes('*')) return normalForm(source);
  const segments = segmentsOf(source);
  if (segments.some((segment) => segment !== '**' && segment.includes('**'))) {
    throw invalidPath(source, "'**' must be a whole segment");
  }
  return (path) => fits(segments, segmentsOf(path), '**', fitsWildcard);
}

function parseRegex(source: string): PathPattern {
  try {
    if (source.length > LIMITS.pathLength) throw new Error(`it is longer than ${LIMITS.pathLength} characters`);
    const regex = RE2JS.compile(source);
    return (path) => regex.matches(path);
  } catch (error) {
    const cause = printable((error as Error).message);
    throw new PermtreeError('invalid-policy', `invalid regular expression ${quote(source)}: ${cause}`);
  }
}

/** On a mismatch, only the last `star` takes one more item. No earlier one could do better. */
function fits(
  pattern: ArrayLike<string>,
  items: ArrayLike<string>,
  star: string,
  same: (part: string, item: string) => boolean,
): boolean {
  let part = 0;
  let lastStar = -1;
  let taken = 0;
  for (let item = 0; item < items.length; ) {
    const wanted = pattern[part];
    if (wanted === star) {
      lastStar = part++;
      taken = item;
    } else if (wanted !== undefined && same(wanted, items[item] as string)) {
      part++;
      item++;
    } else if (lastStar >= 0) {
      part = lastStar + 1;
      item = ++taken;
    } else {
      return false;
    }
  }
  while (pattern[part] === star) part++;
  return part === pattern.length;
}
