// How a pattern fits the paths below a given one.

import { fitsWildcard } from '../../base/glob.js';
import { segmentsOf } from '../path.js';
import type { PathPattern } from './patterns.js';
import { literalPrefix } from './regex.js';

/** Whether all paths below `path` fit, or none. Undefined if some may. */
export function fitBelow(pattern: PathPattern, path: string): boolean | undefined {
  if (typeof pattern === 'string') return false;
  if (!pattern.glob) {
    const [head, start] = [literalPrefix(pattern.regex ?? ''), path === '/' ? path : `${path}/`];
    return head.startsWith(start) || start.startsWith(head) ? undefined : false;
  }
  const tails = tailsBelow(pattern.glob, path);
  const takesAll = (tail: readonly string[]): boolean =>
    tail.includes('**') && ['', '*'].includes(tail.filter((part) => part !== '**').join('/'));
  return tails.length > 0 && (tails.some(takesAll) || undefined);
}

/** What may be left of `glob` for the segments below `path`. */
export function tailsBelow(glob: readonly string[], path: string): (readonly string[])[] {
  const skipping = (places: Set<number>): Set<number> => {
    for (const place of places) if (glob[place] === '**') places.add(place + 1);
    return places;
  };
  let places = skipping(new Set([0]));
  for (const segment of segmentsOf(path)) {
    const next = [...places].flatMap((place) => {
      const part = glob[place];
      return part === '**' ? place : part !== undefined && fitsWildcard(part, segment) ? place + 1 : [];
    });
    places = skipping(new Set(next));
  }
  return [...places].flatMap((place) => (place < glob.length ? [glob.slice(place)] : []));
}
