import type { Entry } from './config.js';
import { shownPath } from './shown-path.js';

/** How people are told of what a config holds. One that translates a system's world speaks in that system's terms. */
export interface Wording {
  /** A user, a token, `@group` or `*`. */
  subject(name: string): string;
  /** A normal path. */
  path(path: string): string;
  role(id: string): string;
  /** Whether people know `privilege`, which a translation may have made up. */
  isShown(privilege: string): boolean;
  /** What an entry stands for, as in "it comes from ...". Undefined for one that is just what it seems. */
  entry(entry: Entry): string | undefined;
  /** Likewise, as in "it is denied by ...". Every policy that a translation made up has one, and no other. */
  policy(id: string): string | undefined;
}

export const PLAIN_WORDING: Wording = {
  subject: (name) => name,
  path: shownPath,
  role: (id) => id,
  isShown: () => true,
  entry: () => undefined,
  policy: () => undefined,
};

/** `Auditor for joe on /vms`, or what that stands for. */
export function describeEntry(wording: Wording, entry: Entry): string {
  const { role, subject, path } = entry;
  return wording.entry(entry) ?? `${wording.role(role)} for ${wording.subject(subject)} on ${wording.path(path)}`;
}

/** `policy 'night'`, or what that stands for. */
export function namePolicy(wording: Wording, id: string): string {
  return wording.policy(id) ?? `policy '${id}'`;
}
