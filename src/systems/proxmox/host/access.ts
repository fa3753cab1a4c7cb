// The config that Proxmox's lists of users, groups, roles, pools and entries add up to.

import { invalidFile, type PermtreeError, within } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import {
  type Config,
  type Engine,
  type Entry,
  type Group,
  type Model,
  NO_ACCESS,
  type Pool,
  type Role,
  type Token,
  type User,
} from '../../../core/index.js';
import { proxmox, proxmox8 } from '../model.js';
import { ROOT } from '../rules.js';
import { type Row, readExpiry, readFlag, readName, readNames, readRows, readText } from './rows.js';

/** The rows of the five lists that make up a config. */
export type AccessLists = Readonly<Record<'users' | 'groups' | 'roles' | 'pools' | 'acl', readonly Row[]>>;

type Warn = (warning: string) => void;

/** The model for the reply to `/version`, unless one is `asked` for. */
export function modelForVersion(version: Row, asked: Model | undefined, warn: Warn): Model {
  const release = readText(version, 'release') ?? readName(version, 'version');
  const major = Number.parseInt(release, 10);
  const own = major === 8 ? proxmox8 : major >= 9 ? proxmox : undefined;
  const model = asked ?? own;
  const runs = `the host runs Proxmox VE ${quote(release)}`;
  if (!model) throw invalidFile(`${runs}, whose roles are not known; --pve 8 reads it as PVE 8`);
  if (model !== own || major > 9) warn(`${runs}, but is read as PVE ${model === proxmox8 ? 8 : 9}`);
  return model;
}

/** The config that `lists` describe. The caller must find out whether they are complete. */
export function buildConfig(lists: AccessLists, model: Model, warn: Warn): Config {
  within('the roles', () => requireNoWeakerRole(lists, model));
  const users = within('the users', () => lists.users.map(readUser));
  return {
    users: users.some(({ id }) => id === ROOT) ? users : [{ id: ROOT }, ...users],
    tokens: within('the tokens', () => lists.users.flatMap(readTokens)),
    groups: within('the groups', () => readGroups(lists)),
    roles: within('the roles', () => lists.roles.flatMap((row) => customRole(row, model, warn))),
    pools: within('the pools', () => readPools(lists.pools)),
    entries: within('the entries', () => lists.acl.map(readEntry)),
    links: [],
    policies: [],
  };
}

function readUser(row: Row): User {
  return {
    id: readName(row, 'userid'),
    enabled: readFlag(row, 'enable'),
    expires: readExpiry(row),
    firstName: readText(row, 'firstname'),
    lastName: readText(row, 'lastname'),
    email: readText(row, 'email'),
    comment: readText(row, 'comment'),
    keys: readText(row, 'keys'),
  };
}

function readTokens(user: Row): Token[] {
  return (readRows(user, 'tokens') ?? []).map((row) => ({
    id: `${readName(user, 'userid')}!${readName(row, 'tokenid')}`,
    privsep: readFlag(row, 'privsep'),
    expires: readExpiry(row),
    comment: readText(row, 'comment'),
  }));
}

/** Both lists tell who is in which group. Where both do, they must agree, or one is stale or cut. */
function readGroups({ users, groups }: AccessLists): Group[] {
  const found = new Map<string, { comment?: string; members: Set<string> }>();
  for (const row of groups) {
    const id = readName(row, 'groupid');
    if (found.has(id)) throw invalidFile(`${quote(id)} is listed twice`);
    found.set(id, { comment: readText(row, 'comment'), members: new Set(readNames(row, 'users')) });
  }
  const stated = new Set(groups.filter((row) => row.users !== undefined).map((row) => readName(row, 'groupid')));
  const ownGroups = new Map<string, string[]>();
  for (const row of users.filter((each) => each.groups !== undefined)) {
    const [user, names] = [readName(row, 'userid'), readNames(row, 'groups')];
    ownGroups.set(user, names);
    for (const id of names) {
      const group = found.get(id) ?? { members: new Set<string>() };
      if (stated.has(id) && !group.members.has(user)) throw disagreement(user, id);
      found.set(id, group);
      group.members.add(user);
    }
  }
  return Array.from(found, ([id, { comment, members }]) => {
    for (const user of members) if (ownGroups.get(user)?.includes(id) === false) throw disagreement(user, id);
    return { id, comment, members: [...members] };
  });
}

function disagreement(user: string, group: string): PermtreeError {
  const question = `whether ${quote(user)} is in ${quote(group)}`;
  return invalidFile(`the lists of users and of groups differ on ${question}; read both again`);
}

/** Throws if a built-in role in use gives more here than on the host. Privileges that the host does not know are ignored. */
function requireNoWeakerRole({ roles, acl }: AccessLists, model: Model): void {
  const [known, used] = [
    new Set(roles.flatMap((row) => readNames(row, 'privs'))),
    new Set(acl.map(({ roleid }) => roleid)),
  ];
  for (const row of roles.filter(({ roleid }) => used.has(roleid) && Object.hasOwn(model.roles, String(roleid)))) {
    const [id, listed] = [readName(row, 'roleid'), readNames(row, 'privs')];
    const excess = (model.roles[id] ?? []).filter((each) => known.has(each) && !listed.includes(each));
    if (excess.length === 0) continue;
    const cause = `the host's ${id} lacks ${excess.join(', ')}, which the built-in one would allow`;
    throw invalidFile(`${cause}; if the release is the cause, name it with --pve`);
  }
}

/** A role that is built into the host but not into the model counts as a custom one. */
function customRole(row: Row, model: Model, warn: Warn): Role[] {
  const [id, listed] = [readName(row, 'roleid'), readNames(row, 'privs')];
  const privileges = listed.filter((privilege) => model.privileges.includes(privilege));
  if (!Object.hasOwn(model.roles, id)) {
    const unknown = listed.filter((privilege) => !privileges.includes(privilege));
    if (unknown.length > 0) warn(`unknown privileges dropped from role ${quote(id)}: ${unknown.map(quote).join(', ')}`);
    return [{ id, privileges }];
  }
  const ours = model.roles[id] ?? [];
  const differing = [...ours, ...privileges].filter((each) => ours.includes(each) !== privileges.includes(each));
  if (differing.length > 0)
    warn(`the host's ${id} differs from the built-in one, which counts, in ${differing.join(', ')}`);
  return [];
}

/** A pool may come twice: in the list, and by itself with its members. */
function readPools(rows: readonly Row[]): Pool[] {
  const pools = new Map<string, Pool>();
  for (const row of rows) {
    const id = readName(row, 'poolid');
    for (let end = id.indexOf('/'); end >= 0 && end < 256; end = id.indexOf('/', end + 1)) {
      if (!pools.has(id.slice(0, end))) pools.set(id.slice(0, end), { id: id.slice(0, end) });
    }
    const earlier = pools.get(id);
    // A storage is listed once for each node that has it.
    const members = readRows(row, 'members')?.map(readMember);
    if (members && earlier?.members) throw invalidFile(`${quote(id)} has its members listed twice`);
    const comment = readText(row, 'comment') ?? earlier?.comment;
    pools.set(id, { id, comment, members: members ? [...new Set(members)] : earlier?.members });
  }
  return [...pools.values()];
}

function readMember(row: Row): string {
  const last = (): string => readName(row, 'id').split('/').at(-1) ?? '';
  const type = readName(row, 'type');
  if (type === 'storage') return `/storage/${readText(row, 'storage') ?? last()}`;
  if (['qemu', 'lxc', 'openvz'].includes(type)) return `/vms/${readText(row, 'vmid') ?? last()}`;
  throw invalidFile(`a member has the unknown type ${quote(type)}`);
}

function readEntry(row: Row): Entry {
  const [type, name, expires] = [readName(row, 'type'), readName(row, 'ugid'), readExpiry(row)];
  if (!['user', 'group', 'token'].includes(type) || name.startsWith('@')) {
    throw invalidFile(`${quote(name)} of type ${quote(type)} is no user, group or token`);
  }
  return {
    path: readName(row, 'path'),
    subject: type === 'group' ? `@${name}` : name,
    role: readName(row, 'roleid'),
    propagate: readFlag(row, 'propagate'),
    ...(expires > 0 && { expires }),
  };
}

/** Whether a NoAccess could reach a pool. Only then can a member that the API leaves out turn an allow into a denial. */
export function hasNoAccessOnPools(engine: Engine): boolean {
  const { pools, entries } = engine.toConfig();
  return pools.length > 0 && entries.some(({ path, role }) => role === NO_ACCESS && /^\/(?:pool(?:\/|$)|$)/.test(path));
}
