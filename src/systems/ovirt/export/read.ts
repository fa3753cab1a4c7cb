import { quote } from '../../../base/quote.js';
import { runToEnd } from '../../../base/work.js';
import { type ExportFile, readExport } from '../../../system-api/importer.js';
import { decodeXml } from '../../../system-api/xml.js';
import { loadingWorld } from '../load.js';
import { objectId } from '../object-names.js';
import type { Identity, World } from '../world.js';
import { collectReplies, parseFiles } from './files.js';
import { readInventory } from './inventory.js';
import { ObjectReader } from './objects.js';
import { readPermissions } from './permissions.js';
import { readPrincipals } from './principals.js';
import type { Replies } from './replies.js';
import { readRoles } from './roles.js';

/** An installation as its REST API shows it. */
interface RestExport {
  /** For `new Ovirt`. Objects go by their ids, and users by their `user_name`. */
  readonly world: Required<World>;
  /** What was left out or assumed, each naming its object. */
  readonly warnings: readonly string[];
  /** The world's id for a user's id, `user_name`, sign-in name or name without domain. Throws if several fit. */
  readonly userId: (typed: string) => string;
  /** The world's id for an object's id, name or `TYPE:NAME`. Throws if several fit. */
  readonly objectId: (typed: string) => string;
}

/** Reads REST replies, in JSON or XML. Unknown text passes through the result's `userId` and `objectId` unchanged. */
export function parseRestExport(files: readonly ExportFile[]): RestExport {
  const { world, warnings } = readExport(files, (texts) => readReplies(collectReplies(parseFiles(texts))), decodeXml);
  const { hierarchy, identities } = runToEnd(loadingWorld(world));
  return {
    world,
    warnings,
    userId: (typed) => identities.find('user', typed) ?? typed,
    objectId: (typed) => objectId(hierarchy, typed),
  };
}

/** The world that `replies` describe. */
export function readReplies(replies: Replies): Pick<RestExport, 'world' | 'warnings'> {
  const warnings: string[] = [];
  const roles = readRoles(replies, warnings);
  const principals = readPrincipals(replies, warnings);
  const inventory = readInventory(replies);
  const objects = new ObjectReader(replies, inventory, warnings).objects();
  const permissions = readPermissions(replies, inventory, roles, principals, warnings);
  for (const url of replies.unread()) warnings.push(`the reply from ${quote(url)} is not used`);

  const { groups, users } = principals;
  const uuids = new Map(Array.from(roles.names, ([uuid, id]) => [id, uuid]));
  const identities = [
    ...principals.identities,
    ...Array.from(uuids, ([id, uuid]): Identity => ({ kind: 'role', id, uuid })),
  ];
  return {
    world: { objects, groups, users, roles: roles.custom, permissions, identities },
    warnings: [...new Set(warnings)],
  };
}
