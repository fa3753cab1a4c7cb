// What records may be called.

import { quote } from '../../../base/quote.js';
import { invalidName, isSegment } from '../../../core/index.js';
import { alreadyExists } from '../../../system-api/records.js';

/** Short enough that the engine's names, which join up to three, stay within its own limit. */
const LONGEST_NAME = 64;

/** Gives out those of `policy-1`, `policy-2` and so on that are not taken, one at each call. */
export function policyNamer(taken: { has(name: string): boolean }): () => string {
  let number = 0;
  return () => {
    do number++;
    while (taken.has(`policy-${number}`));
    return `policy-${number}`;
  };
}

/** Throws unless `name` is well formed and free. */
export function requireNewName(taken: { has(name: string): boolean }, kind: string, name: string): void {
  requireName(kind, name);
  if (taken.has(name)) throw alreadyExists(`${kind} ${quote(name)}`);
}

/** Throws unless `name` is well formed. */
export function requireName(kind: string, name: string): void {
  const problem = nameProblem(kind, name);
  if (problem !== undefined) throw invalidName(kind, name, problem);
}

function nameProblem(kind: string, name: unknown): string | undefined {
  if (typeof name !== 'string') return 'it must be a string';
  if (name === '' || name.length > LONGEST_NAME) return `use 1 to ${LONGEST_NAME} characters`;
  if (kind === 'host' || kind === 'VM') {
    return isSegment(name) ? undefined : "use only A-Z a-z 0-9 . _ -, and not '.' or '..'";
  }
  if (/[\p{Cc}\p{Cs}]|^\s|\s$/u.test(name)) return 'it holds a control character, or starts or ends with a space';
  if ((kind === 'user' || kind === 'token') && name.includes('!')) return "'!' separates a token from its user";
  return kind === 'user' && /^@|^\*$/.test(name) ? 'it would be read as a group' : undefined;
}
