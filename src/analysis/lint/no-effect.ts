// Entries that give nothing.

import { permissions } from '../../engine/listing.js';
import { EVERYONE, isGroup } from '../../engine/names.js';
import type { Grant } from '../../engine/state/role-sets.js';
import type { State } from '../../engine/state/state.js';
import { isProxmox } from '../../models/proxmox/model.js';
import { type Cell, relevant, underneath } from './cell.js';
import type { Report } from './finding.js';

export function withoutEffect(state: State, cell: Cell): Report[] {
  const { path } = cell;
  const subject = cell.subject.name;
  return cell.grants.flatMap((grant): Report | [] => {
    const cause = whyIdle(state, cell, grant);
    if (cause === undefined) return [];
    const entry = { path, subject, role: grant.role };
    const message = `${grant.role} for ${subject} on ${path} has no effect: ${cause.why}`;
    return {
      code: 'no-effect',
      ...entry,
      message,
      advice: cause.advice ?? 'Revoke it.',
      changes: cause.advice ? [] : [{ op: 'revoke', ...entry }],
    };
  });
}

/** A cause without advice is one for which revoking the entry changes nothing. */
function whyIdle(state: State, cell: Cell, grant: Grant): { why: string; advice?: string } | undefined {
  const { subject, path, grants } = cell;
  const { role, propagate } = grant;
  const { model, tokens, pools } = state;
  if (model.superusers.includes(subject.name)) return { why: 'a superuser holds everything' };
  if (tokens.get(subject.name)?.privsep === false) {
    return {
      why: "the token is not separated, and has just its user's privileges",
      advice: 'Set --privsep 1 on the token, or revoke the entry.',
    };
  }
  if (
    grants.some(
      (other) =>
        other.role !== role && state.cancels(other.role) && (other.propagate || !propagate) && lasts(other, grant),
    )
  ) {
    return { why: 'the NoAccess beside it cancels it' };
  }
  if (isGroup(subject.name) && subject.name !== EVERYONE && !subject.members?.size) {
    return { why: 'the group has no members', advice: 'Add members, or revoke the entry.' };
  }
  if (!isProxmox(model)) return undefined;

  const privileges = state.roles.get(role)?.privileges ?? [];
  if (!propagate && (path === '/vms' || (path === '/storage' && !privileges.includes('Datastore.Allocate')))) {
    return {
      why: 'it does not propagate, and what lies below is checked one by one',
      advice: 'Grant it again with --propagate 1.',
    };
  }
  if (path.startsWith('/pool/') && !pools.has(path.slice('/pool/'.length)) && !privileges.includes('Pool.Allocate')) {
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

/** Whether `grant` lasts as long as `other`. */
function lasts(grant: Grant, other: Grant): boolean {
  return !grant.expires || (other.expires !== undefined && grant.expires >= other.expires);
}
