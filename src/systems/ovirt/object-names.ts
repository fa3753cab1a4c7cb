// Objects as people type and read them. A path counts before an id, and an id before a name.

import { unknownName } from '../../base/near-miss.js';
import { printable, quote } from '../../base/quote.js';
import { normalForm } from '../../core/index.js';
import { ambiguous, MOST_CHOICES } from '../../system-api/records.js';
import { typedPath } from './config-names.js';
import { byTypeThenId, type Hierarchy, type ObjectRecord } from './hierarchy.js';
import { keywordOf, labelOfType, type ObjectType, typeNamed } from './object-types.js';
import { SYSTEM } from './paths.js';
import type { OvirtObject } from './world.js';

/** The object for a path, an id, a name or `TYPE:NAME`. Throws if none fits, or several do. */
export function requireObject(hierarchy: Hierarchy, typed: string): ObjectRecord {
  const object =
    requireUnambiguous(typed, findMatches(hierarchy, typed)) ??
    (typed.startsWith('/')
      ? hierarchy.at(normalForm(typedPath(typed, (name) => objectId(hierarchy, name))))
      : undefined);
  if (object) return object;
  const spellings = hierarchy.all().flatMap(({ type, id, name = id }) => [name, `${keywordOf(type)}:${name}`, id]);
  throw unknownName('unknown-object', 'object', typed.replace(/^\/(?=.)/, ''), spellings);
}

/** The object of `type` that has `typed` for its id or name. Throws if none has, or several do. */
export function requireOfType(hierarchy: Hierarchy, type: ObjectType, typed: string): ObjectRecord {
  const object = requireUnambiguous(typed, ofType(hierarchy, type, typed));
  if (object) return object;
  const spellings = hierarchy.all().flatMap((each) => (each.type === type ? [each.name ?? each.id, each.id] : []));
  throw unknownName('unknown-object', labelOfType(type), typed, spellings);
}

/** The id for an id, a name or `TYPE:NAME`. Other text is returned as it is. Throws if several fit. */
export function objectId(hierarchy: Hierarchy, typed: string): string {
  return hierarchy.get(typed) ? typed : (requireUnambiguous(typed, byName(hierarchy, typed))?.id ?? typed);
}

/** `vm:web`; or where that would not be read back as this object, its id, or else its path. */
export function shownObject(hierarchy: Hierarchy, { type, id, name, path }: ObjectRecord): string {
  const readsBack = (text: string): boolean => {
    const [first, other] = findMatches(hierarchy, text);
    return first?.id === id && !other && printable(text) === text;
  };
  return [...(name === undefined ? [] : [`${keywordOf(type)}:${name}`]), id].find(readsBack) ?? path;
}

/** An object, as a message names it. */
export function describeObject({ type, id, name }: Pick<OvirtObject, 'type' | 'id' | 'name'>): string {
  return name === undefined ? `${type} ${quote(id)}` : `${type} ${quote(name)} (${printable(id)})`;
}

function findMatches(hierarchy: Hierarchy, typed: string): ObjectRecord[] {
  const exact = typed === '/' ? hierarchy.get(SYSTEM) : (hierarchy.at(typed) ?? hierarchy.get(typed));
  return exact ? [exact] : byName(hierarchy, typed);
}

function byName(hierarchy: Hierarchy, typed: string): ObjectRecord[] {
  const colon = typed.indexOf(':');
  const type = colon > 0 ? typeNamed(typed.slice(0, colon)) : undefined;
  const qualified = type ? ofType(hierarchy, type, typed.slice(colon + 1)) : [];
  return [...new Set([...qualified, ...firstFew(hierarchy, hierarchy.named(typed))])];
}

function ofType(hierarchy: Hierarchy, type: ObjectType, typed: string): ObjectRecord[] {
  const byId = hierarchy.get(typed);
  return byId?.type === type ? [byId] : firstFew(hierarchy, hierarchy.named(typed, type));
}

/** Any number of disks may share a name, so it takes only as many as an error needs. */
function firstFew(hierarchy: Hierarchy, ids: Iterable<string>): ObjectRecord[] {
  const objects: ObjectRecord[] = [];
  for (const id of ids) if (objects.push(hierarchy.require(id)) > MOST_CHOICES) break;
  return objects;
}

function requireUnambiguous(typed: string, objects: ObjectRecord[]): ObjectRecord | undefined {
  if (objects.length <= 1) return objects[0];
  throw ambiguous(typed, objects.sort(byTypeThenId).map(describeObject));
}
