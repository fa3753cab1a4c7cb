// VergeOS's operations as the engine's changes.

import { PermtreeError, reworded } from '../../base/errors.js';
import { describeUnknown } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import type { Change } from '../../engine/change.js';
import { conflict, requireRecord } from '../../engine/changes/require.js';
import { type Engine, stateOf } from '../../engine.js';
import { LEVELS, type Level } from './model.js';
import { type Id, pathOf } from './scope.js';
import { checkPermission, type NewUser, type Permission } from './world.js';

/** The steps of one operation. */
export type Changes = Change<Level>[];

/** Applies one operation, whole or not at all. */
export function applyAsOne(engine: Engine<Level>, changes: Changes): void {
  try {
    engine.apply(changes);
  } catch (error) {
    if (!(error instanceof PermtreeError)) throw error;
    // The caller never saw the list, so a position in it would only mislead.
    throw reworded(error, error.message.replace(/^changes\[\d+\]: /, ''));
  }
}

/** One change for each level. Throws if `permission` is malformed. */
export function permissionChanges(op: 'grant' | 'revoke', permission: Permission): Changes {
  checkPermission(permission);
  const path = pathOf(permission.on);
  return permission.levels.map((role) => {
    if (!LEVELS.includes(role)) throw new PermtreeError('unknown-privilege', describeUnknown('level', role, LEVELS));
    return { op, path, subject: permission.to, role };
  });
}

/** The permissions that a new user starts with. */
export function grantDefaults({ name, id, type }: NewUser): Changes {
  return [
    ...permissionChanges('grant', { to: name, on: 'cloud', levels: type === 'vdi' ? ['list'] : ['list', 'read'] }),
    ...permissionChanges('grant', { to: name, on: { type: 'users', id }, levels: ['list', 'read', 'modify'] }),
  ];
}

/** Revokes everyone's permissions on one object, so that a later object with its id inherits none. */
export function revokeAllOn(engine: Engine<Level>, type: string, id: Id | undefined): Changes {
  if (id === undefined) return [];
  const path = pathOf({ type, id });
  return stateOf(engine)
    .entries.cellsOn(path)
    .flatMap(({ subject, recorded }) =>
      recorded.map(({ role }) => ({ op: 'revoke' as const, path, subject: subject.name, role })),
    );
}

/** The engine knows a user by name, so a new name is a new user with all that the old one had. */
export function renameChanges(engine: Engine<Level>, name: string, newName: string): Changes {
  const state = stateOf(engine);
  const user = requireRecord(state.users, 'user', name);
  const { entries, groups, policies } = engine.toConfig();
  if (state.tokensOf(name).length > 0 || policies.some((policy) => policy.subjects?.includes(name))) {
    throw conflict(`${quote(name)} has tokens or policies in the engine, which a new name would lose`);
  }
  const changes: Changes = [{ op: 'addUser', ...user, id: newName }];
  for (const entry of entries) if (entry.subject === name) changes.push({ op: 'grant', ...entry, subject: newName });
  for (const { id, members } of groups) {
    if (members?.includes(name)) changes.push({ op: 'addMember', group: id, member: newName });
  }
  return [...changes, { op: 'removeUser', id: name }];
}
