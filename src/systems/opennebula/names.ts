// Users, groups and objects by name, in and out.

import { printable } from '../../base/quote.js';
import { invalidPath, segmentsOf } from '../../core/index.js';
import type { Names } from '../../system-api/names.js';
import { type ObjectType, parseType, RIGHTS, type Right } from './catalog.js';
import { resourceAt } from './config-names.js';
import { findId, parseId, requireObject, resolveId, splitPath } from './lookup.js';
import { objectNamedAt, parseSubject, pathOf, RESERVATION } from './paths.js';
import type { Records } from './records.js';
import { isVmAction, rightForAction } from './vm-actions.js';
import type { ObjectRef } from './world.js';

/** What would make a name read as an id, a flag, a group, a glob, a token, a path or a list. */
const MISLEADING = /^#?\d+$|^[-@\s]|^\.+$|[*!/,;]|\s$/;

/** The names of a zone's users, groups, objects and rights. */
export function createNames(zone: Records): Partial<Names> {
  return {
    subject: (name) => shownSubject(zone, name),
    path: (path) => shownPath(zone, path),
    subjectOf: (typed) => resolveSubject(zone, typed),
    pathOf: (typed) => resolvePath(zone, typed),
    privilegeOf: (typed, path) => resolvePrivilege(zone, typed, path),
    isShown: (privilege) => RIGHTS.includes(privilege as Right),
    resourceAt,
  };
}

/** The object's name, if no other has it and it reads as nothing else. Otherwise its id. */
function shownName(zone: Records, ref: ObjectRef): string {
  const name = zone.nameOf(ref);
  const isPlain = name !== undefined && !MISLEADING.test(name) && printable(name) === name;
  return isPlain && zone.isUnique(ref.type, name) ? name : `${ref.id}`;
}

/** A user or `@group` by name, if that name is theirs alone. */
export function shownSubject(zone: Records, subject: string): string {
  const { sign, id = 0 } = parseSubject(subject) ?? {};
  if (sign === '@') return `@${shownName(zone, { type: 'GROUP', id })}`;
  return sign === '#' ? shownName(zone, { type: 'USER', id }) : subject;
}

/** `path` with a name in place of its last id, if that name means the same. */
export function shownPath(zone: Records, path: string): string {
  const named = objectNamedAt(path);
  return named ? path.slice(0, path.lastIndexOf('/') + 1) + shownName(zone, named) : path;
}

function resolveSubject(zone: Records, typed: string): string {
  if (typed === '*') return typed;
  if (typed.startsWith('@')) return `@${findId(zone, 'GROUP', typed.slice(1)) ?? typed.slice(1)}`;
  return `${findId(zone, 'USER', typed) ?? typed}`;
}

function resolvePath(zone: Records, typed: string): string {
  const { entries, policies } = zone.view;
  const [head, rest] = splitPath(typed);
  if (head === '') return typed;
  if (head === 'acl') return resolveRulePath(zone, typed);
  const type = parseType(head);
  if (rest === '') return `/${type}`;
  // A token's entry or a policy may outlive its object, and has to be named to be removed.
  const id = parseId(rest);
  const path = id === undefined ? undefined : pathOf({ type, id });
  if (path && (zone.objects.has(path) || entries.cellsOn(path).length > 0 || policies.byAnchor.under(path).size > 0)) {
    return path;
  }
  return pathOf(requireObject(zone, typed));
}

/** A path below `/acl`, where a group or a cluster may go by its name. */
export function resolveRulePath(zone: Records, typed: string): string {
  const [, kind, by, ...name] = segmentsOf(typed);
  if (kind === undefined) return '/acl';
  const head = `/acl/${kind === RESERVATION ? kind : parseType(kind)}`;
  if (by === undefined) return head;
  if (by !== 'group' && by !== 'cluster')
    throw invalidPath(typed, `expected ${head}/group/GROUP or ${head}/cluster/CLUSTER`);
  if (name.length === 0) return `${head}/${by}`;
  const holder = name.join('/');
  return `${head}/${by}/${parseId(holder) ?? resolveId(zone, by.toUpperCase() as ObjectType, holder)}`;
}

/** A right in any case, or on VMs an action. */
function resolvePrivilege({ settings }: Records, typed: string, path: string): string {
  if (isVmAction(typed) && /^\/(VM\/|acl\/VM(\/|$))/.test(path)) return rightForAction(typed, settings.vmActions);
  return RIGHTS.find((right) => right.toLowerCase() === typed.toLowerCase()) ?? typed;
}
