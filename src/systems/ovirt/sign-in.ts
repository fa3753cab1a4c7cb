// What a user holds anywhere, which is what oVirt asks at sign-in.

import { type Engine, type Entry, EVERYONE, isActive, viewOf } from '../../core/index.js';

/** Whether `user` holds LOGIN on any object, other than as one of Everyone. */
export function canSignIn(engine: Engine, user: string): boolean {
  const { roles } = viewOf(engine);
  return listEntries(engine, user).some(
    ({ path, subject, role }) =>
      subject !== EVERYONE && roles.get(role)?.privileges.includes('LOGIN') && engine.can(user, path, 'LOGIN'),
  );
}

/** The entries of a user, their groups and Everyone, wherever they are. */
export function listEntries(engine: Engine, user: string): Entry[] {
  const view = viewOf(engine);
  const own = view.subjects.get(user);
  if (own?.status !== 'user' || !isActive(view, user)) return [];
  return [own, ...view.subjects.groupsOf(own)].flatMap((holder) =>
    [...holder.paths].flatMap((path) =>
      view.entries.grantsOn(path, holder).map(({ role }) => ({ path, subject: holder.name, role })),
    ),
  );
}
