import leven from 'leven';
import { type ErrorCode, PermtreeError, withSuggestion } from './errors.js';
import { quote } from './quote.js';

const SHORT_NAME = 4;

/** The candidate that `name` is most likely a misspelling of, if any is close. */
export function nearMiss(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  const swapped = swapsOf(wanted);
  let best: string | undefined;
  let tooFar = Math.min(3, Math.ceil(name.length / 4)) + 1;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - name.length) >= tooFar) continue;
    const lower = candidate.toLowerCase();
    const distance = swapped.has(lower) ? 1 : leven(wanted, lower, { maxDistance: tooFar });
    if (distance < tooFar) [best, tooFar] = [candidate, distance];
  }
  return best;
}

/** `name` with two neighbours swapped. That counts as two mistakes, which is more than a short name is forgiven. */
function swapsOf(name: string): Set<string> {
  const places = Array.from({ length: name.length <= SHORT_NAME ? name.length - 1 : 0 }, (_, at) => at);
  return new Set(
    places
      .map((at) => name.slice(0, at) + name[at + 1] + name[at] + name.slice(at + 2))
      .filter((each) => each !== name),
  );
}

/** `unknown role 'X'`, with the near miss if there is one. `candidates` are no secret: a config's go to `unknownName`. */
export function describeUnknown(kind: string, name: unknown, candidates: Iterable<string>): string {
  return `unknown ${kind} ${quote(name)}${typeof name === 'string' ? didYouMean(name, candidates) : ''}`;
}

/** `; did you mean 'X'?`, or nothing. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  return formatSuggestion(nearMiss(name, candidates));
}

/** The error for a name that a config lacks. Its message may reach any caller, so it suggests only what is `builtIn`. */
export function unknownName(
  code: ErrorCode,
  kind: string,
  name: unknown,
  candidates: Iterable<string>,
  builtIn: readonly string[] = [],
): PermtreeError {
  const meant = typeof name === 'string' ? nearMiss(name, candidates) : undefined;
  const message = `unknown ${kind} ${quote(name)}`;
  if (meant !== undefined && builtIn.includes(meant)) return new PermtreeError(code, message + formatSuggestion(meant));
  return withSuggestion(new PermtreeError(code, message), meant);
}

/** The message with its suggestion, for someone who may see the whole config. */
export function messageWithSuggestion({ message, suggestion }: PermtreeError): string {
  return message + formatSuggestion(suggestion);
}

function formatSuggestion(meant: string | undefined): string {
  return meant === undefined ? '' : `; did you mean ${quote(meant)}?`;
}
