// OpenNebula's rights and resource types, and what each type supports.

import { PermtreeError } from '../../base/errors.js';
import { describeUnknown } from '../../base/near-miss.js';

/** In the order in which a rule lists them. */
export const RIGHTS = ['USE', 'MANAGE', 'ADMIN', 'CREATE'] as const;
/** What a request asks for. No right implies another. */
export type Right = (typeof RIGHTS)[number];

/** The rights on an object that exists. A lock at one of them also stops those after it. */
export const LEVELS = ['USE', 'MANAGE', 'ADMIN'] as const;
/** A right other than CREATE. */
export type Level = (typeof LEVELS)[number];

/** The types that a rule can name, in table order, with their bit in a stored rule and their letter in the table. */
export const COLUMNS = {
  VM: { bit: 36n, letter: 'V' },
  HOST: { bit: 37n, letter: 'H' },
  NET: { bit: 38n, letter: 'N' },
  IMAGE: { bit: 39n, letter: 'I' },
  USER: { bit: 40n, letter: 'U' },
  TEMPLATE: { bit: 41n, letter: 'T' },
  GROUP: { bit: 42n, letter: 'G' },
  DATASTORE: { bit: 44n, letter: 'D' },
  CLUSTER: { bit: 45n, letter: 'C' },
  DOCUMENT: { bit: 46n, letter: 'O' },
  ZONE: { bit: 47n, letter: 'Z' },
  SECGROUP: { bit: 48n, letter: 'S' },
  VDC: { bit: 49n, letter: 'v' },
  VROUTER: { bit: 50n, letter: 'R' },
  MARKETPLACE: { bit: 51n, letter: 'M' },
  MARKETPLACEAPP: { bit: 52n, letter: 'A' },
  VMGROUP: { bit: 53n, letter: 'P' },
  VNTEMPLATE: { bit: 54n, letter: 't' },
  BACKUPJOB: { bit: 56n, letter: 'B' },
} as const;

/** A type that a rule can name. */
export type RuleType = keyof typeof COLUMNS;
/** In table order. */
export const RULE_TYPES = Object.keys(COLUMNS) as readonly RuleType[];

/** A kind of object. No rule can name `HOOK`, so hooks are for administrators alone. */
export type ObjectType = RuleType | 'HOOK';
/** Every kind of object. */
export const OBJECT_TYPES: ReadonlySet<ObjectType> = new Set([...RULE_TYPES, 'HOOK'] as const);

const RENAMED: Partial<Record<ObjectType, string>> = {
  NET: 'VNET',
  TEMPLATE: 'VMTEMPLATE',
  SECGROUP: 'SECURITY_GROUP',
  VMGROUP: 'VM_GROUP',
};

/** By the name of its element in XML. */
export const TYPE_OF_ELEMENT: ReadonlyMap<string, ObjectType> = new Map(
  Array.from(OBJECT_TYPES, (type) => [RENAMED[type] ?? type, type]),
);

/** The type that a person means, in any case or by the name of its element. Throws at an unknown one. */
export function parseType(typed: string): ObjectType {
  const type = TYPE_OF_ELEMENT.get(typed.toUpperCase()) ?? (typed.toUpperCase() as ObjectType);
  requireType(type);
  return type;
}

/** The types that take a lock. */
export const LOCKABLE: readonly ObjectType[] = [
  'VM',
  'NET',
  'IMAGE',
  'TEMPLATE',
  'DOCUMENT',
  'VROUTER',
  'MARKETPLACEAPP',
  'VMGROUP',
  'VNTEMPLATE',
  'BACKUPJOB',
  'HOOK',
];

/** The levels that a lock at `level` stops. */
export function stoppedBy(level: Level | null): readonly Level[] {
  return level === null ? [] : LEVELS.slice(LEVELS.indexOf(level));
}

/** The types that can be in a cluster. */
export const CLUSTERED: readonly ObjectType[] = ['HOST', 'NET', 'DATASTORE'];

/** The id of both the user and the group `oneadmin`. */
export const ONEADMIN = 0;
/** The id of the group `users`, which a new user is in. */
export const USERS = 1;
/** Ids are signed 32-bit numbers. */
export const LARGEST_ID = 2 ** 31 - 1;

/** Throws at an unknown type. */
export function requireType(type: ObjectType): void {
  if (!OBJECT_TYPES.has(type)) {
    throw new PermtreeError('invalid-argument', describeUnknown('resource type', type, OBJECT_TYPES));
  }
}

/** Throws at an unknown right. */
export function requireRight(right: Right): void {
  if (!RIGHTS.includes(right)) throw new PermtreeError('unknown-privilege', describeUnknown('right', right, RIGHTS));
}
