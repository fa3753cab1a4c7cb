// The values in a line's fields. Each reader returns undefined, with a warning, for a value that is dropped.

import { describeUnknown } from '../../../base/near-miss.js';
import { quote } from '../../../base/quote.js';
import { nameProblem, storedPath } from '../../../core/index.js';
import { PROXMOX_RULES } from '../rules.js';
import type { Draft } from './draft.js';

const MOST_ADVISED = 1000;

/** Reads each of `names`, and returns those that are kept. It reuses the array, because it runs twice for each line. */
export function readEach(
  draft: Draft,
  names: string[],
  read: (draft: Draft, name: string) => string | undefined,
): string[] {
  let kept = 0;
  for (const name of names) {
    const known = read(draft, name);
    if (known !== undefined) names[kept++] = known;
  }
  return kept === names.length ? names : names.slice(0, kept);
}

/** Reads an entry's path. */
export function readPath(draft: Draft, field = ''): string | undefined {
  // Proxmox writes the lines of one path together.
  const previous = draft.entries.at(-1)?.path;
  if (field === previous) return previous;
  try {
    return storedPath(field);
  } catch (error) {
    draft.dropLine((error as Error).message, field);
    return undefined;
  }
}

/** Reads the name of a role, which must be defined above. */
export function readRoleName(draft: Draft, name: string): string | undefined {
  const role = draft.roles.get(name);
  if (role) return role.id;
  // Suggestions stop after many warnings, because each compares the name with every role.
  const unknown = describeUnknown('role', name, draft.problems.length < MOST_ADVISED ? draft.roles.keys() : []);
  draft.warn(`entry dropped: ${unknown} (a custom role must be defined above its entries)`);
  return undefined;
}

/** An entry for a missing user or group is kept, as Proxmox keeps it. One for a missing token is not. */
export function readSubject(draft: Draft, name: string): string | undefined {
  const known = draft.subjects.get(name);
  if (known !== undefined) return known;
  if (!isTokenName(name)) return readUndefined(draft, name, 'entry');
  draft.warn(`entry dropped: token ${quote(name)} is not defined above it`);
  return undefined;
}

/** Reads a member of a group. */
export function readMember(draft: Draft, name: string): string | undefined {
  if (!isTokenName(name) && !name.startsWith('@'))
    return draft.subjects.get(name) ?? readUndefined(draft, name, 'member');
  draft.warn(`member ${quote(name)} dropped: only users belong to groups`);
  return undefined;
}

function readUndefined(draft: Draft, name: string, what: 'entry' | 'member'): string | undefined {
  const [kind, id] = name.startsWith('@') ? (['group', name.slice(1)] as const) : (['user', name] as const);
  if (!draft.accepts(kind, id, what)) return undefined;
  draft.warn(`${what} kept, but ${kind} ${quote(id)} is not defined above it`, { kind: 'undefined-name' });
  return name;
}

function isTokenName(name: string): boolean {
  return name.includes('!') && nameProblem(PROXMOX_RULES, 'token', name) === undefined;
}

/** Reads a flag as Perl does: anything but `0` or nothing is on. */
export function readFlag(draft: Draft, name: string, field = ''): boolean {
  if (field === '' || field === '0') return false;
  if (field !== '1') {
    draft.warn(`${name} flag ${quote(field)} is read as 1: only 0 or nothing turns it off`, { excerpt: field });
  }
  return true;
}

/** Reads an expiry in Unix seconds. 0 is never. */
export function readExpiry(draft: Draft, field = ''): number | undefined {
  if (/^\d*$/.test(field) && Number.isSafeInteger(Number(field))) return Number(field);
  draft.dropLine(`the expiry ${quote(field)} is not a number of Unix seconds`, field);
  return undefined;
}
