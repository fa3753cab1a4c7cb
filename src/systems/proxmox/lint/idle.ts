// Entries that give nothing in Proxmox.

import {
  type Cell,
  type EngineView,
  type Grant,
  inheritedEntries,
  isGroup,
  lastsAsLong,
  permissions,
  relevantPrivileges,
} from '../../../core/index.js';
import type { Idleness } from '../../../system-api/finding.js';

/** Why an entry gives nothing, if it gives nothing. */
export function whyNoEffect(view: EngineView, cell: Cell, { role, propagate }: Grant): Idleness | undefined {
  const { subject, path, grants } = cell;
  const privileges = view.roles.get(role)?.privileges ?? [];
  if (!propagate && (path === '/vms' || (path === '/storage' && !privileges.includes('Datastore.Allocate')))) {
    return {
      why: 'it does not propagate, and what lies below is checked one by one',
      advice: 'Grant it again with --propagate 1.',
    };
  }
  if (
    path.startsWith('/pool/') &&
    !view.pools.has(path.slice('/pool/'.length)) &&
    !privileges.includes('Pool.Allocate')
  ) {
    return { why: 'there is no such pool', advice: 'Add the pool, or correct the path.' };
  }
  if (privileges.length > 0 && !grants.some((each) => relevantPrivileges(view, each.role, path).length > 0)) {
    return { why: 'none of its privileges is checked there', advice: 'Grant it where they are, or revoke it.' };
  }
  const isPooled = subject.status === 'user' && view.links.parentsOf(path).length > 0;
  if (isPooled && privileges.length > 0 && Object.keys(permissions(view, subject.name, path)).length === 0) {
    return { why: 'a NoAccess on its pool cancels it', advice: 'Revoke it, or lift the NoAccess as `explain` shows.' };
  }
  return repeatsOwnEntry(view, cell)
    ? { why: 'the same is inherited from an entry above', advice: 'Revoke it, unless it is meant to outlast that one.' }
    : undefined;
}

/** Whether a user or token inherits the same from above. A group's entry is never idle: it replaces what members inherit. */
function repeatsOwnEntry(view: EngineView, cell: Cell): boolean {
  const { subject, grants } = cell;
  if (isGroup(subject.name)) return false;
  const hidden = inheritedEntries(view, cell, view.subjects.groupsOf(subject));
  const isRepeated = (grant: Grant): boolean =>
    grant.propagate &&
    hidden.some((each) => each.subject === subject && each.role === grant.role && lastsAsLong(each, grant));
  return hidden.length === grants.length && grants.every(isRepeated);
}
