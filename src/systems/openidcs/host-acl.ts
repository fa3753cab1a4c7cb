// Which hosts a user may use.

import type { Settings, User } from './world.js';

/** A label becomes part of a group's id, and the engine limits the length of those. */
const LONGEST_LABEL = 200;

/** Whether the host ACL of `user` lets them use `host`. */
export function mayUseHost({ emptyHostAcl }: Settings, { hosts = [] }: User, host: string): boolean {
  return hosts === 'all' || (hosts.length === 0 ? emptyHostAcl === 'allow-all' : hosts.includes(host));
}

/** A label that users with the same hosts have in common, unless it would be too long. Undefined for all hosts. */
export function aclLabel({ name, hosts = [] }: User): string | undefined {
  if (hosts === 'all') return undefined;
  const label = [...new Set(hosts)].sort().join();
  return label.length > LONGEST_LABEL ? `(those of ${name})` : label || '(empty)';
}

/** `aclLabel`, as a list of at most one. */
export function aclLabels(user: User): string[] {
  const label = aclLabel(user);
  return label === undefined ? [] : [label];
}
