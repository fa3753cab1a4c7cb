// From what a person types to a record's id.

import { type ErrorCode, type PermtreeError, withMessage } from '../../base/errors.js';
import { unknownName } from '../../base/near-miss.js';
import { invalidPath } from '../../core/index.js';
import { ambiguous } from '../../system-api/records.js';
import { type ObjectType, parseType } from './catalog.js';
import type { Reference } from './changes/change.js';
import { toolFor } from './commands.js';
import type { Records } from './records.js';
import { parseRule, type Rule } from './rule.js';
import type { Resource } from './world.js';

const CODES: Partial<Record<ObjectType, ErrorCode>> = { USER: 'unknown-user', GROUP: 'unknown-group' };

/** The number in `7` or `#7`. */
export function parseId(typed: string): number | undefined {
  return /^#?\d{1,15}$/.test(typed) ? Number(typed.replace('#', '')) : undefined;
}

/**
 * The id of the one object that `typed` fits. Throws if it fits several. A number is never a name, or a question about
 * a removed object could be answered for another. Users are the exception, since a sign-in name may be a number.
 */
export function findId(zone: Records, type: ObjectType, typed: string): number | undefined {
  const id = parseId(typed);
  if (id !== undefined && zone.object({ type, id })) return id;
  if (id !== undefined && type !== 'USER') return undefined;
  const named = zone.idsNamed(type, typed);
  if (named.length <= 1) return named[0];
  const choices = named.sort((a, b) => a - b).map((each) => `${type} ${each}`);
  throw ambiguous(typed, choices);
}

/**
 * The id for a reference. A number need not exist, since OpenNebula keeps the ids of what it has removed. Text must.
 */
export function resolveId(zone: Records, type: ObjectType, reference: Reference): number {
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
export function requireObject(zone: Records, typed: string): Resource {
  const [head, rest] = splitPath(typed);
  if (rest === '') throw invalidPath(typed, 'expected /TYPE/ID or /TYPE/NAME');
  const type = parseType(head);
  const id = findId(zone, type, rest) ?? findId(zone, type, rest.replace(/\/$/, ''));
  if (id === undefined) throw unknownObject(zone, type, rest);
  return zone.object({ type, id }) as Resource;
}

/** A rule in which a name may stand for an id, as in `#bob IMAGE/@web USE`. */
export function parseRuleWithNames(zone: Records, text: string): Rule {
  const numbered = (part: string, single: () => ObjectType): string => {
    const [, sign, name = ''] = /^([#@%])(?!\d*$)(.+)$/s.exec(part) ?? [];
    if (!sign) return part;
    return sign + resolveId(zone, sign === '#' ? single() : sign === '@' ? 'GROUP' : 'CLUSTER', name);
  };
  const parts = text
    .trim()
    .split(/\s+/)
    .map((part, place) => {
      if (place !== 1) return place === 2 ? part : numbered(part, () => (place === 0 ? 'USER' : 'ZONE'));
      return part.replace(
        /^([^/]*)\/(.*)$/s,
        (_, types, objects) => `${types}/${numbered(objects, () => parseType(types))}`,
      );
    });
  return parseRule(parts.join(' '), zone.settings.zone);
}

function unknownObject(
  zone: Records,
  type: ObjectType,
  typed: string,
  code: ErrorCode = 'unknown-object',
): PermtreeError {
  const objects = zone.objects.values(zone.objectsByType.get(type));
  const names = parseId(typed) === undefined ? objects.flatMap((object) => zone.nameOf(object) ?? []) : [];
  const error = unknownName(code, code === 'unknown-object' ? type : type.toLowerCase(), typed, names);
  if (objects.length > 0) return error;
  const tool = toolFor(type);
  const list = type === 'VM' ? 'list -x --extended' : 'list -x';
  return withMessage(error, `${error.message}: the export has no ${type}${tool ? `; add \`${tool} ${list}\`` : ''}`);
}
