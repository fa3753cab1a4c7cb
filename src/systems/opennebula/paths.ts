// Where OpenNebula's terms lie in the engine's tree.
//
//   /TYPE                    where CREATE is asked; nothing propagates from it
//   /TYPE/ID                 an object: its mode, its `#` rules and its lock
//   /acl                     the administrators
//   /acl/TYPE                `*` rules
//   /acl/TYPE/group/ID       `@` rules
//   /acl/TYPE/cluster/ID     `%` rules
//
// An object reaches `/acl` through links alone, so no rule allows anything on an object that is not known.

import { EVERYONE } from '../../core/index.js';
import { OBJECT_TYPES, type ObjectType } from './catalog.js';
import { ALL, formatSelector, type Selector } from './rule.js';
import type { ObjectRef } from './world.js';

/** Reservations link to this in place of NET, which keeps them out of reach of `*` rules. */
export const RESERVATION = 'RESERVATION';

/** The objects of one type that a rule selects. */
export interface Selection {
  readonly type: ObjectType;
  readonly objects: Selector;
}

/** The path of an object that is checked already. */
export function pathOf({ type, id }: ObjectRef): string {
  return `/${type}/${id}`;
}

/** Where the entries lie of the rules with this selector. */
export function selectedPath(kind: ObjectType | typeof RESERVATION, { sign, id }: Selector): string {
  if (sign === '#') return `/${kind}/${id}`;
  return sign === '*' ? `/acl/${kind}` : `/acl/${kind}/${sign === '@' ? 'group' : 'cluster'}/${id}`;
}

/** The inverse of `selectedPath`. The path of a type selects all of its objects. */
export function parseSelection(path: string): Selection | undefined {
  const [, kind, own, by, holder] = /^(?:\/acl)?\/([A-Z]+)(?:\/(\d+)|\/(group|cluster)\/(\d+))?$/.exec(path) ?? [];
  const type = (kind === RESERVATION && by === 'group' ? 'NET' : kind) as ObjectType;
  if (!OBJECT_TYPES.has(type)) return undefined;
  const objects: Selector = by
    ? { sign: by === 'group' ? '@' : '%', id: Number(holder) }
    : own
      ? { sign: '#', id: Number(own) }
      : ALL;
  return { type, objects };
}

/** The object, group or cluster whose id ends `path`, if any does. */
export function objectNamedAt(path: string): ObjectRef | undefined {
  const selection = parseSelection(path);
  if (!selection || selection.objects.sign === '*') return undefined;
  const { sign, id } = selection.objects;
  return { type: sign === '#' ? selection.type : sign === '@' ? 'GROUP' : 'CLUSTER', id };
}

/** The engine's name for a rule's subject. */
export function toSubject(subject: Selector): string {
  return subject.sign === '#' ? `${subject.id}` : formatSelector(subject);
}

/** The inverse of `toSubject`. Undefined for a token. */
export function parseSubject(subject: string): Selector | undefined {
  if (subject === EVERYONE) return ALL;
  const [, at, id] = /^(@?)(0|[1-9]\d*)$/.exec(subject) ?? [];
  return id === undefined ? undefined : { sign: at ? '@' : '#', id: Number(id) };
}
