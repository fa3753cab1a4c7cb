import type { Entry } from './config.js';
import { showPath } from './shown-path.js';

/** How messages name what a config holds. A config that translates a system's world is described in that system's terms. */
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
  /** What a policy stands for, as in "it is denied by ...". Undefined for exactly those that no translation made up. */
  policy(id: string): string | undefined;
}

/** Names everything as the config does. */
export const PLAIN_WORDING: Wording = {
  subject: (name) => name,
  path: showPath,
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
