import { append } from '../../../base/multimap.js';
import { printable, quote } from '../../../base/quote.js';
import { nameProblem, OPEN_RULES } from '../../../core/index.js';
import { EVERYONE_UUID } from '../identities.js';
import { EVERYONE_GROUP, type Identity, type OvirtUser } from '../world.js';
import type { Replies } from './replies.js';
import type { Row } from './row.js';

/** The users and groups of an export. */
export interface Principals {
  readonly users: OvirtUser[];
  readonly groups: string[];
  readonly identities: Identity[];
  /** Each principal's name in the world, by its id in oVirt. */
  readonly names: Readonly<Record<'user' | 'group', ReadonlyMap<string, string>>>;
}

/** The rows of `/groups`, by name and by the directory's id, which is in hexadecimal. */
interface StoredGroups {
  readonly byName: Map<string, Row[]>;
  readonly byEntry: Map<string, Row[]>;
}

/** A principal goes by its name, so that answers are readable. Those who share a name go by their ids. */
export function readPrincipals(replies: Replies, warnings: string[]): Principals {
  const userRows = replies.requireRows('/users', 'user');
  const groupRows = replies.requireRows('/groups', 'group').filter(({ id }) => id !== EVERYONE_UUID);
  const candidates = [
    ...userRows.map((row) => [row, row.text('user_name')] as const),
    ...groupRows.map((row) => [row, qualifiedName(row)] as const),
  ];
  const nameOf = uniqueNames(candidates);
  const identities = candidates.map(([row, name], at): Identity => {
    const id = nameOf(row);
    return { kind: at < userRows.length ? 'user' : 'group', id, uuid: row.id, ...(name && name !== id && { name }) };
  });
  const stored: StoredGroups = { byName: new Map(), byEntry: new Map() };
  for (const row of groupRows) {
    append(stored.byName, row.requireText('name'), row);
    const entry = row.text('domain_entry_id');
    if (entry) append(stored.byEntry, entry.toUpperCase(), row);
  }

  const users = userRows.map((row): OvirtUser => {
    const warn = (message: string): void => void warnings.push(`user ${quote(nameOf(row))}: ${message}`);
    const url = `/users/${row.id}/groups`;
    const listed = replies.rows(url, 'group');
    if (!listed) warn(`the export lacks ${printable(url)}, so they are taken to be in no group`);
    const groups = (listed ?? []).flatMap((group) => matchGroup(group, stored, warn));
    return { id: nameOf(row), groups: [...new Set(groups.map(nameOf))] };
  });
  const byId = (rows: Row[]): Map<string, string> => new Map(rows.map((row) => [row.id, nameOf(row)]));
  const names = { user: byId(userRows), group: byId(groupRows).set(EVERYONE_UUID, EVERYONE_GROUP) };
  return { users, groups: groupRows.map(nameOf), identities, names };
}

function qualifiedName(group: Row): string {
  const domain = group.child('domain')?.text('name');
  return `${group.requireText('name')}${domain ? `@${domain}` : ''}`;
}

function uniqueNames(candidates: readonly (readonly [Row, string | undefined])[]): (row: Row) => string {
  const uses = new Map<string | undefined, number>([[EVERYONE_GROUP, 1]]);
  for (const [{ id }, name] of candidates) for (const each of [id, name]) uses.set(each, (uses.get(each) ?? 0) + 1);
  // The engine reads `@`, `*` and `!` as marks of groups and tokens.
  const isFit = (name: string): boolean => !/^[@*]|!/.test(name) && !nameProblem(OPEN_RULES, 'user', name);
  const names = new Map(candidates.filter(([, name]) => name && uses.get(name) === 1 && isFit(name)));
  return (row) => names.get(row) ?? row.id;
}

/** A user's group has the directory's id, which `/groups` gives as `domain_entry_id`. A name may pass to another group. */
function matchGroup(listed: Row, { byName, byEntry }: StoredGroups, warn: (message: string) => void): Row[] {
  const name = listed.requireText('name');
  const inDomain = (rows: Row[] = []): Row[] => rows.filter((stored) => sameDomain(stored, listed) !== false);
  const entries = inDomain(byEntry.get(listed.text('id')?.toUpperCase() ?? ''));
  if (entries.length === 1) return entries;
  const [namesake, ...others] = inDomain(byName.get(name)).filter((row) => agree(row, listed, 'namespace') !== false);
  if (!namesake && entries.length === 0) return [];
  if (!namesake || others.length > 0 || !sameDomain(namesake, listed)) {
    warn(`name and domain do not tell which group ${quote(name)} is, so the membership is left out`);
  } else if (namesake.text('domain_entry_id')) {
    warn(`their group ${quote(name)} lacks the id of the one in /groups, so the membership is left out`);
  } else {
    warn(`/groups gives no 'domain_entry_id' for ${quote(name)}, so the membership goes by name and domain`);
    return [namesake];
  }
  return [];
}

function sameDomain(a: Row, b: Row): boolean | undefined {
  const [first, second] = [a.child('domain'), b.child('domain')];
  return agree(first, second, 'name') ?? agree(first, second, 'id');
}

/** Undefined unless both have the field. */
function agree(a: Row | undefined, b: Row | undefined, key: string): boolean | undefined {
  const [first, second] = [a?.text(key), b?.text(key)];
  return first && second ? first === second : undefined;
}
