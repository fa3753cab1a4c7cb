// Users and objects from their elements. Only the fields named here are read, so passwords and tokens go nowhere.

import { invalidFile } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import type { Element } from '../../../system-api/xml.js';
import { type Level, LOCKABLE, type ObjectType } from '../catalog.js';
import { fixedOwnership, type Ownership, octal } from '../mode.js';
import type { NewResource, Resource, User } from '../world.js';
import type { Warn } from './partial-world.js';
import { nonEmptyChild, readFlag, readId, readIds } from './values.js';

/** By the number in `LOCKED`. 4 is ALL. */
const LOCKS: readonly (Level | null)[] = [null, 'USE', 'MANAGE', 'ADMIN', 'USE'];

/** The user in a `USER` element. */
export function readUser(element: Element, id: number, warn: Warn): User {
  const others = element.optional('GROUPS');
  if (!others) warn('it has no GROUPS, so only its primary group counts');
  const name = element.optional('NAME')?.text();
  const umask = element.optional('TEMPLATE')?.optional('UMASK')?.text();
  const digits = umask?.replace(/^0+/, '').padStart(3, '0');
  if (umask && !octal.accepts(digits)) throw invalidFile(`UMASK must be three octal digits, not ${quote(umask)}`);
  warnOfOwnVmActions(element, warn);
  return {
    id,
    groups: [...new Set([readId(element.required('GID')), ...readIds(others)])],
    enabled: readFlag(element.required('ENABLED')),
    ...(name && { name }),
    ...(umask && { umask: digits }),
  };
}

/** The object in an element of any other type. */
export function readObject(element: Element, type: ObjectType, id: number, warn: Warn): NewResource {
  if (type === 'GROUP') warnOfOwnVmActions(element, warn);
  const name = element.optional('NAME')?.text();
  return {
    type,
    id,
    ...(name && { name }),
    ...(!fixedOwnership(type, id) && readOwnership(element, type)),
    ...readLock(element, type, warn),
    clusters: readClusters(element, type, warn),
    reservation: type === 'NET' && element.required('PARENT_NETWORK_ID').text() !== '',
  };
}

function readOwnership(element: Element, type: ObjectType): Ownership {
  if (type === 'VM' && !element.optional('PERMISSIONS')) {
    throw invalidFile('it has no PERMISSIONS; export with `onevm list -x --extended`');
  }
  const permissions = element.required('PERMISSIONS');
  const digits = ['OWNER', 'GROUP', 'OTHER'].map((whose) =>
    ['U', 'M', 'A'].reduce(
      (digit, right) => digit * 2 + Number(readFlag(permissions.required(`${whose}_${right}`))),
      0,
    ),
  );
  return { owner: readId(element.required('UID')), group: readId(element.required('GID')), mode: digits.join('') };
}

function readLock(element: Element, type: ObjectType, warn: Warn): Partial<Resource> {
  const held = nonEmptyChild(element, 'LOCK');
  if (!held) return {};
  const level = readId(held.required('LOCKED'));
  const lock = LOCKS[level];
  if (lock === undefined) throw invalidFile(`LOCKED must be from 0 to 4, not ${level}`);
  if (lock === null) return {};
  if (!LOCKABLE.includes(type)) throw invalidFile(`it has a LOCK, but a ${type} cannot be locked`);
  const owner = nonEmptyChild(held, 'OWNER');
  if (owner && owner.text() !== '-1') return { lock, lockOwner: readId(owner) };
  warn('its LOCK has no OWNER, so only an administrator can lift it');
  return { lock };
}

function readClusters(element: Element, type: ObjectType, warn: Warn): number[] {
  if (type !== 'HOST' && type !== 'NET' && type !== 'DATASTORE') return [];
  const name = type === 'HOST' ? 'CLUSTER_ID' : 'CLUSTERS';
  const found = type === 'HOST' ? nonEmptyChild(element, name) : element.optional(name);
  if (!found) {
    warn(`it has no ${name}, so no % rule applies to it`);
    return [];
  }
  if (type !== 'HOST') return readIds(found);
  return found.text() === '-1' ? [] : [readId(found)];
}

function warnOfOwnVmActions(element: Element, warn: Warn): void {
  const own = element
    .optional('TEMPLATE')
    ?.children()
    .find(({ name }) => /^VM_(USE|MANAGE|ADMIN)_OPERATIONS$/.test(name));
  if (own) warn(`its ${own.name} is left out, because VM actions need the same rights for everyone here`);
}
