// Which hosts a user may use.

import type { Settings, User } from './world.js';

/** With a prefix, it must fit in one of the engine's names. */
const LONGEST_LABEL = 200;

/** Whether the host ACL of `user` lets them use `host`. */
export function reaches({ emptyHostAcl }: Settings, { hosts = [] }: User, host: string): boolean {
  return hosts === 'all' || (hosts.length === 0 ? emptyHostAcl === 'allow-all' : hosts.includes(host));
}

/** A label that users with the same hosts have in common, unless it would be too long. Undefined for all hosts. */
export function aclOf({ name, hosts = [] }: User): string | undefined {
  if (hosts === 'all') return undefined;
  const label = [...new Set(hosts)].sort().join();
  return label.length > LONGEST_LABEL ? `(those of ${name})` : label || '(empty)';
}

/** The same, as a list of at most one. */
export function aclsOf(user: User): string[] {
  const label = aclOf(user);
  return label === undefined ? [] : [label];
}
