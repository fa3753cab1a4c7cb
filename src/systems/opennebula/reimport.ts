// What a newer export of a zone keeps. An id that permtree chose may be another's in OpenNebula, and only names show that.

import type { Change, EngineView } from '../../core/index.js';
import { findRecords } from '../../system-api/installation.js';
import { objectNamedAt } from './paths.js';
import { Records } from './records.js';
import { DEFAULT_UMASK, type ObjectRef } from './world.js';

/** See `System.isSame`. A config without its world has only its users' names. */
export function isSame(before: EngineView, after: EngineView, name: string): boolean {
  const [a, b] = [findRecords(before, Records), findRecords(after, Records)];
  if (!a || !b) return before.users.get(name)?.firstName === after.users.get(name)?.firstName;
  const ref = objectNamedBy(name);
  return !ref || !a.object(ref) || a.nameOf(ref) === b.nameOf(ref);
}

/** See `System.findNewId`. */
export function findNewId(before: EngineView, after: EngineView, user: string): string | undefined {
  // In a config that was filled without a world, an id that is no number is the name.
  const name = /^\d+$/.test(user)
    ? (findRecords(before, Records)?.nameOf({ type: 'USER', id: Number(user) }) ?? before.users.get(user)?.firstName)
    : user;
  const [id] = (name && findRecords(after, Records)?.idsNamed('USER', name)) || [];
  return id?.toString();
}

/** See `System.adaptAdditions`. An export lacks oned.conf, so each setting that it leaves at its default stays as it was. */
export function adaptAdditions(before: EngineView, after: EngineView, additions: readonly Change[]): readonly Change[] {
  const [old, zone] = [findRecords(before, Records)?.settings, findRecords(after, Records)];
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

function objectNamedBy(name: string): ObjectRef | undefined {
  if (name.startsWith('@')) return { type: 'GROUP', id: Number(name.slice(1)) };
  return name.startsWith('/') ? objectNamedAt(name) : { type: 'USER', id: Number(name) };
}
