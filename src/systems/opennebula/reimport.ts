// What a newer export of a zone keeps. An id that permtree chose may be another's in OpenNebula, and only names show that.

import type { Change, EngineView } from '../../core/index.js';
import { installationOf } from '../../system-api/installation.js';
import type { OpenZone } from './installation.js';
import { selectionAt } from './paths.js';
import { DEFAULT_UMASK, type ObjectRef } from './world.js';
import type { Zone } from './zone.js';

/** See `System.isSame`. A config without its world has only its users' names. */
export function isSame(before: EngineView, after: EngineView, name: string): boolean {
  const [a, b] = [zoneOf(before), zoneOf(after)];
  if (!a || !b) return before.users.get(name)?.firstName === after.users.get(name)?.firstName;
  const ref = objectNamedBy(name);
  return !ref || !a.object(ref) || a.nameOf(ref) === b.nameOf(ref);
}

/** See `System.findNewId`. */
export function findNewId(before: EngineView, after: EngineView, user: string): string | undefined {
  const name = zoneOf(before)?.nameOf({ type: 'USER', id: Number(user) }) ?? before.users.get(user)?.firstName;
  const [id] = (name && zoneOf(after)?.idsNamed('USER', name)) || [];
  return id?.toString();
}

/** See `System.adaptAdditions`. An export lacks oned.conf, so each setting that it leaves at its default stays as it was. */
export function adaptAdditions(before: EngineView, after: EngineView, additions: readonly Change[]): readonly Change[] {
  const [old, zone] = [zoneOf(before)?.settings, zoneOf(after)];
  if (!old || !zone) return additions;
  const { umask, enableOther, vmActions } = zone.settings;
  zone.settings = {
    ...zone.settings,
    umask: umask === DEFAULT_UMASK ? old.umask : umask,
    enableOther: enableOther && old.enableOther,
    vmActions: { ...old.vmActions, ...vmActions },
  };
  return additions;
}

function zoneOf(view: EngineView): Zone | undefined {
  return (installationOf(view) as OpenZone | undefined)?.zone;
}

function objectNamedBy(name: string): ObjectRef | undefined {
  if (name.startsWith('@')) return { type: 'GROUP', id: Number(name.slice(1)) };
  if (!name.startsWith('/')) return { type: 'USER', id: Number(name) };
  const selection = selectionAt(name);
  if (!selection || selection.objects.sign === '*') return undefined;
  const { sign, id } = selection.objects;
  return { type: sign === '#' ? selection.type : sign === '@' ? 'GROUP' : 'CLUSTER', id };
}
