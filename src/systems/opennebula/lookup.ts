// From what a person types to a record's id.

import { type ErrorCode, PermtreeError, reworded } from '../../base/errors.js';
import { unknownName } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { invalidPath } from '../../core/index.js';
import { type ObjectType, typeOf } from './catalog.js';
import type { Reference } from './change.js';
import { parseRule, type Rule } from './rule.js';
import { toolFor } from './tools.js';
import type { Resource } from './world.js';
import type { Zone } from './zone.js';

const CODES: Partial<Record<ObjectType, ErrorCode>> = { USER: 'unknown-user', GROUP: 'unknown-group' };
const MOST_CHOICES = 5;

/** The number in `7` or `#7`. */
export function writtenId(typed: string): number | undefined {
  return /^#?\d{1,15}$/.test(typed) ? Number(typed.replace('#', '')) : undefined;
}

/**
 * The id of the one object that `typed` fits. Throws if it fits several. A number is an id, lest a question about a
 * removed object be answered for another. Only a user, whose sign-in name may be a number, is then sought by name.
 */
export function findId(zone: Zone, type: ObjectType, typed: string): number | undefined {
  const id = writtenId(typed);
  if (id !== undefined && zone.ids.get(type).has(id)) return id;
  if (id !== undefined && type !== 'USER') return undefined;
  const named = zone.idsNamed(type, typed);
  const [first] = named;
  if (named.size <= 1) return first;
  const choices = [...named].sort((a, b) => a - b).map((each) => `${type} ${each}`);
  const listed = choices.slice(0, MOST_CHOICES).join(' or ') + (choices.length > MOST_CHOICES ? ' or others' : '');
  throw new PermtreeError('invalid-argument', `${quote(typed)} could be ${listed}; give the id`);
}

/** A number is taken as it is, since OpenNebula keeps the ids of what it has removed. Text must name something. */
export function idOf(zone: Zone, type: ObjectType, reference: Reference): number {
  if (typeof reference === 'number') return reference;
  const id = findId(zone, type, reference);
  if (id === undefined) throw unknownObject(zone, type, reference, CODES[type]);
  return id;
}

/** `/IMAGE/base` as its type and the rest, in which a name may have slashes. */
export function splitPath(typed: string): [head: string, rest: string] {
  const [, head = '', rest = ''] = /^\/*([^/]*)\/*(.*)$/s.exec(typed) ?? [];
  return [head, rest];
}

/** The object at a path such as `/IMAGE/base` or `vnet/#7`. */
export function objectAt(zone: Zone, typed: string): Resource {
  const [head, rest] = splitPath(typed);
  if (rest === '') throw invalidPath(typed, 'expected /TYPE/ID or /TYPE/NAME');
  const type = typeOf(head);
  const id = findId(zone, type, rest) ?? findId(zone, type, rest.replace(/\/$/, ''));
  if (id === undefined) throw unknownObject(zone, type, rest);
  return zone.object({ type, id }) as Resource;
}

/** A rule in which a name may stand for an id, as in `#bob IMAGE/@web USE`. */
export function ruleWithNames(zone: Zone, text: string): Rule {
  const numbered = (part: string, single: () => ObjectType): string => {
    const [, sign, name = ''] = /^([#@%])(?!\d*$)(.+)$/s.exec(part) ?? [];
    if (!sign) return part;
    return sign + idOf(zone, sign === '#' ? single() : sign === '@' ? 'GROUP' : 'CLUSTER', name);
  };
  const parts = text
    .trim()
    .split(/\s+/)
    .map((part, place) => {
      if (place !== 1) return place === 2 ? part : numbered(part, () => (place === 0 ? 'USER' : 'ZONE'));
      return part.replace(
        /^([^/]*)\/(.*)$/s,
        (_, types, objects) => `${types}/${numbered(objects, () => typeOf(types))}`,
      );
    });
  return parseRule(parts.join(' '), zone.settings.zone);
}

function unknownObject(zone: Zone, type: ObjectType, typed: string, code: ErrorCode = 'unknown-object'): PermtreeError {
  const ids = zone.ids.get(type);
  const names = writtenId(typed) === undefined ? [...ids].flatMap((id) => zone.nameOf({ type, id }) ?? []) : [];
  const error = unknownName(code, code === 'unknown-object' ? type : type.toLowerCase(), typed, names);
  if (ids.size > 0) return error;
  const tool = toolFor(type);
  const list = type === 'VM' ? 'list -x --extended' : 'list -x';
  return reworded(error, `${error.message}: the export has no ${type}${tool ? `; add \`${tool} ${list}\`` : ''}`);
}
