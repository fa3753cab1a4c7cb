import { PermtreeError } from '../../../base/errors.js';
import { append } from '../../../base/multimap.js';
import { quote } from '../../../base/quote.js';
import type { User } from '../../../engine/config.js';
import { type ExportFile, readExport } from '../../importer.js';
import { SYSTEM } from '../paths.js';
import { formsOf } from '../spelling.js';
import type { World } from '../world.js';
import { describe, type Item, readInventory } from './inventory.js';
import { ObjectReader } from './objects.js';
import { readPermissions } from './permissions.js';
import { readPrincipals } from './principals.js';
import { parseFiles, Replies } from './replies.js';
import { readRoles } from './roles.js';

/** An installation as its REST API shows it. */
interface RestExport {
  /** For `new Ovirt`. Objects go by their ids, and users by their `user_name`. */
  readonly world: Required<World>;
  /** What was left out or assumed, each naming its object. */
  readonly warnings: readonly string[];
  /** The world's id for a user's id, `user_name` or name without domain. Throws if several fit. */
  readonly userId: (typed: string) => string;
  /** The world's id for an object's id, name or `TYPE:NAME`. Throws if several fit. */
  readonly objectId: (typed: string) => string;
}

/** Reads bundles of REST replies. Unknown text passes through the result's `userId` and `objectId` unchanged. */
export function parseRestExport(files: readonly ExportFile[]): RestExport {
  const { accounts: _, ...exported } = readExport(files, (texts) => readReplies(new Replies(parseFiles(texts))));
  return exported;
}

/** {@link parseRestExport}, for files that are parsed already. `accounts` has what `spellingOf` needs of each user. */
export function readReplies(replies: Replies): RestExport & { readonly accounts: readonly User[] } {
  const warnings: string[] = [];
  const roles = readRoles(replies, warnings);
  const principals = readPrincipals(replies, warnings);
  const inventory = readInventory(replies);
  const objects = new ObjectReader(replies, inventory, warnings).objects();
  const permissions = readPermissions(replies, inventory, roles, principals, warnings);
  for (const url of replies.unread()) warnings.push(`the reply from ${quote(url)} is not used`);

  const users = new Map<string, Item[]>();
  const named = new Map<string, Item[]>();
  for (const item of inventory.values()) {
    const { type, name } = item;
    if (name === undefined) continue;
    for (const key of [name, `${type}:${name}`]) append(named, key, item);
    if (type !== 'User') continue;
    for (const key of formsOf(name)) append(users, key, item);
  }
  const userNames = principals.names.user;
  const exact = new Set(userNames.values());
  return {
    world: { objects, groups: principals.groups, users: principals.users, roles: roles.custom, permissions },
    warnings: [...new Set(warnings)],
    accounts: Array.from(userNames, ([uuid, id]) =>
      id === uuid ? { id, firstName: inventory.get(uuid)?.name } : { id, comment: uuid },
    ),
    userId: (typed) =>
      exact.has(typed) ? typed : (userNames.get(typed) ?? userNames.get(only(users, typed)) ?? typed),
    objectId: (typed) => (typed === SYSTEM || inventory.has(typed) ? typed : only(named, typed)),
  };
}

function only(byName: ReadonlyMap<string, Item[]>, typed: string): string {
  const items = byName.get(typed) ?? [];
  if (items.length <= 1) return items[0]?.id ?? typed;
  const choices = items.map(describe).join(' or ');
  throw new PermtreeError('invalid-argument', `${quote(typed)} could be ${choices}; give the id`);
}
