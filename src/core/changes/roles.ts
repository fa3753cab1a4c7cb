// The changes to custom roles. Each is named after its `op`.

import { sorted } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import type { Role } from '../config.js';
import type { State } from '../state/state.js';
import { removeFromPolicies } from './policies.js';
import { conflict, type Provenance, requireFree, requireName, requireRole } from './require.js';

export function addRole(state: State, role: Role, origin: Provenance): void {
  requireName(state, 'role', role.id, origin);
  requireFree(state.roles, 'role', role.id);
  putRole(state, role);
}

export function updateRole(state: State, role: Role): void {
  requireCustom(state, role.id);
  putRole(state, role);
}

export function removeRole(state: State, { id }: { id: string }): void {
  requireCustom(state, id);
  state.entries.removeRole(id);
  removeFromPolicies(state, 'roles', id);
  state.roles.set(id, undefined);
}

function requireCustom(state: State, id: string): void {
  requireRole(state, id);
  if (state.isBuiltIn(id)) throw conflict(`role ${quote(id)} is built in, and cannot be changed or removed`);
}

function putRole(state: State, { id, privileges }: Role): void {
  for (const privilege of privileges) state.catalog.slotOf(privilege);
  state.roles.set(id, { id, privileges: sorted(new Set(privileges)) });
}
