// The changes to groups and their members. Each is named after its `op`.

import { quote } from '../../base/quote.js';
import type { Group } from '../config.js';
import { EVERYONE, isGroup } from '../names.js';
import type { State } from '../state/state.js';
import { COMMENTED, merged } from './fields.js';
import { removeFromPolicies } from './policies.js';
import { conflict, type Provenance, requireFree, requireName, requireRecord, requireSubject } from './require.js';

interface Membership {
  readonly group: string;
  readonly member: string;
}

export function addGroup(state: State, group: Group, origin: Provenance): void {
  requireName(state, 'group', group.id, origin);
  requireFree(state.groups, 'group', group.id);
  state.groups.set(group.id, merged(COMMENTED, {}, group));
  const name = `@${group.id}`;
  for (const member of group.members ?? []) insertMember(state, name, member, origin);
}

export function updateGroup(state: State, update: Group): void {
  state.groups.set(update.id, merged(COMMENTED, requireRecord(state.groups, 'group', update.id), update));
}

export function removeGroup(state: State, { id }: { id: string }): void {
  requireRecord(state.groups, 'group', id);
  for (const member of state.subjects.membersOf(`@${id}`)) state.subjects.setMember(`@${id}`, member, false);
  detachSubject(state, `@${id}`);
  state.groups.set(id, undefined);
}

export function addMember(state: State, { group, member }: Membership): void {
  requireRecord(state.groups, 'group', group);
  insertMember(state, `@${group}`, member, 'new');
}

export function removeMember(state: State, { group, member }: Membership): void {
  requireRecord(state.groups, 'group', group);
  if (!state.subjects.isMember(`@${group}`, member)) requireSubject(state, member, 'new');
  state.subjects.setMember(`@${group}`, member, false);
}

/** Removes a subject's entries, and takes it out of its groups and policies. */
export function detachSubject(state: State, name: string): void {
  for (const group of state.subjects.get(name)?.groups ?? []) state.subjects.setMember(group.name, name, false);
  state.entries.removeSubject(name);
  removeFromPolicies(state, 'subjects', name);
}

function insertMember(state: State, groupName: string, member: string, origin: Provenance): void {
  if (member === EVERYONE) throw conflict("'*' cannot be a member of a group; grant the role to '*' itself");
  if (state.tokens.has(member)) throw conflict(`${quote(member)} is a token, and a token belongs to no group`);
  if (isGroup(member) && !state.rules.nestedGroups) {
    throw conflict(`${quote(member)} is a group, and groups do not nest in the ${state.model.name} model`);
  }
  requireSubject(state, member, origin);
  state.subjects.setMember(groupName, member, true);
}
