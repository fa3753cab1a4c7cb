// An id that permtree chose may be another's in OpenNebula, and so may an id of another installation. Names tell them apart.

import type { State } from '../../engine/state/state.js';
import { installationOf } from '../installation.js';
import type { OpenZone } from './installation.js';
import { selectionAt } from './paths.js';
import type { ObjectRef } from './world.js';

/** See `System.isSame`. A config without its world has only its users' names. */
export function isSame(before: State, after: State, name: string): boolean {
  const [a, b] = [before, after].map((state) => (installationOf(state) as OpenZone | undefined)?.zone);
  if (!a || !b) return before.users.get(name)?.firstName === after.users.get(name)?.firstName;
  const ref = objectNamedBy(name);
  return !ref || !a.object(ref) || a.nameOf(ref) === b.nameOf(ref);
}

function objectNamedBy(name: string): ObjectRef | undefined {
  if (name.startsWith('@')) return { type: 'GROUP', id: Number(name.slice(1)) };
  if (!name.startsWith('/')) return { type: 'USER', id: Number(name) };
  const selection = selectionAt(name);
  if (!selection || selection.objects.sign === '*') return undefined;
  const { sign, id } = selection.objects;
  return { type: sign === '#' ? selection.type : sign === '@' ? 'GROUP' : 'CLUSTER', id };
}
