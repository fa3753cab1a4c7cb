// The engine knows a user or group by name, and a directory may give that name to another.

import { isGroup } from '../../engine/names.js';
import type { State } from '../../engine/state/state.js';
import { installationOf } from '../installation.js';
import type { OvirtInstallation } from './installation.js';

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** See `System.isSame`. A path holds its object's UUID already, and a principal without one goes by name alone. */
export function isSame(before: State, after: State, name: string): boolean {
  const [a, b] = [uuidOf(before, name), uuidOf(after, name)];
  return a === undefined || b === undefined || a === b;
}

/** A config without its world has a user's UUID as their comment, unless an operator has written another. */
function uuidOf(state: State, subject: string): string | undefined {
  const identities = (installationOf(state) as OvirtInstallation | undefined)?.site.identities;
  if (!identities) return state.users.get(subject)?.comment?.match(UUID)?.[0];
  return (isGroup(subject) ? identities.get('group', subject.slice(1)) : identities.get('user', subject))?.uuid;
}
