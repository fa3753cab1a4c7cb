// What a user holds anywhere, which is what oVirt asks at sign-in.

import { isActive } from '../../core/check.js';
import type { Entry } from '../../core/config.js';
import { type Engine, stateOf } from '../../core/engine.js';
import { EVERYONE } from '../../core/names.js';
import type { ActionGroup } from './action-groups.js';

/** Whether `user` holds LOGIN on any object, other than as one of Everyone. */
export function canSignIn(engine: Engine<ActionGroup>, user: string): boolean {
  const { roles } = stateOf(engine);
  return entriesOf(engine, user).some(
    ({ path, subject, role }) =>
      subject !== EVERYONE && roles.get(role)?.privileges.includes('LOGIN') && engine.can(user, path, 'LOGIN'),
  );
}

/** The entries of a user, their groups and Everyone, wherever they are. */
export function entriesOf(engine: Engine<ActionGroup>, user: string): Entry[] {
  const state = stateOf(engine);
  const own = state.subjects.get(user);
  if (own?.standing !== 'user' || !isActive(state, user)) return [];
  return [own, ...state.subjects.groupsOf(own)].flatMap((holder) =>
    [...holder.paths].flatMap((path) =>
      state.entries.grantsOn(path, holder).map(({ role }) => ({ path, subject: holder.name, role })),
    ),
  );
}
