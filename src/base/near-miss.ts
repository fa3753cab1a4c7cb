import leven from 'leven';
import { quote } from './quote.js';

/** The candidate that `name` is most likely a misspelling of, if any is close. */
export function nearMiss(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  let best: string | undefined;
  let tooFar = Math.min(3, Math.ceil(name.length / 4)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) >= tooFar) continue;
    const distance = leven(wanted, candidate.toLowerCase(), { maxDistance: tooFar });
    if (distance < tooFar) [best, tooFar] = [candidate, distance];
  }
  return best;
}

/** `unknown role 'X'`, with the near miss if there is one. */
export function describeUnknown(kind: string, name: unknown, candidates: Iterable<string>): string {
  return `unknown ${kind} ${quote(name)}${typeof name === 'string' ? didYouMean(name, candidates) : ''}`;
}

/** `; did you mean 'X'?`, or nothing. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const meant = nearMiss(name, candidates);
  return meant === undefined ? '' : `; did you mean ${quote(meant)}?`;
}
