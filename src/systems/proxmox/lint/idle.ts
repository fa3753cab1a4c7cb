// Entries that give nothing in Proxmox.

import { type Cell, lasts, relevant, underneath } from '../../../core/cell.js';
import { permissions } from '../../../core/listing.js';
import { isGroup } from '../../../core/names.js';
import type { Grant } from '../../../core/state/role-sets.js';
import type { State } from '../../../core/state/state.js';
import type { Idleness } from '../../../system-api/finding.js';

export function whyIdle(state: State, cell: Cell, { role, propagate }: Grant): Idleness | undefined {
  const { subject, path, grants } = cell;
  const privileges = state.roles.get(role)?.privileges ?? [];
  if (!propagate && (path === '/vms' || (path === '/storage' && !privileges.includes('Datastore.Allocate')))) {
    return {
      why: 'it does not propagate, and what lies below is checked one by one',
      advice: 'Grant it again with --propagate 1.',
    };
  }
  if (
    path.startsWith('/pool/') &&
    !state.pools.has(path.slice('/pool/'.length)) &&
    !privileges.includes('Pool.Allocate')
  ) {
    return { why: 'there is no such pool', advice: 'Add the pool, or correct the path.' };
  }
  if (privileges.length > 0 && !grants.some((each) => relevant(state, each.role, path).length > 0)) {
    return { why: 'none of its privileges is checked there', advice: 'Grant it where they are, or revoke it.' };
  }
  const isPooled = subject.standing === 'user' && state.links.parentsOf(path).length > 0;
  if (isPooled && privileges.length > 0 && Object.keys(permissions(state, subject.name, path)).length === 0) {
    return { why: 'a NoAccess on its pool cancels it', advice: 'Revoke it, or lift the NoAccess as `explain` shows.' };
  }
  return repeatsOwnEntry(state, cell)
    ? { why: 'the same is inherited from an entry above', advice: 'Revoke it, unless it is meant to outlast that one.' }
    : undefined;
}

/** For a user or token; a group's entry also has the effect of replacing what its members inherit. */
function repeatsOwnEntry(state: State, cell: Cell): boolean {
  const { subject, grants } = cell;
  if (isGroup(subject.name)) return false;
  const hidden = underneath(state, cell, state.subjects.groupsOf(subject));
  const isRepeated = (grant: Grant): boolean =>
    grant.propagate &&
    hidden.some((each) => each.subject === subject && each.role === grant.role && lasts(each, grant));
  return hidden.length === grants.length && grants.every(isRepeated);
}
