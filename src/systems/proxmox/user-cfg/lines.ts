// What each kind of line adds to a config. A line sees only what the lines before it defined.

import { LIMITS } from '../../../base/limits.js';
import { quote } from '../../../base/quote.js';
import { userOfToken } from '../../../core/index.js';
import { PROXMOX_RULES } from '../rules.js';
import type { Collection, Draft } from './draft.js';
import { splitList, unescapeText } from './text.js';
import { readEach, readExpiry, readFlag, readMember, readPath, readRoleName, readSubject } from './values.js';

/** A line's trimmed fields, the first of which is its kind. */
type Fields = readonly string[];

interface LineKind {
  readonly fieldCount: number;
  readonly read: (draft: Draft, fields: Fields) => void;
}

/** The six kinds of line, by their first field. */
export const LINE_KINDS: ReadonlyMap<string, LineKind> = new Map([
  ['user', { fieldCount: 9, read: readUser }],
  ['token', { fieldCount: 5, read: readToken }],
  ['group', { fieldCount: 4, read: readGroup }],
  ['pool', { fieldCount: 5, read: readPool }],
  ['role', { fieldCount: 3, read: readRole }],
  ['acl', { fieldCount: 5, read: readAcl }],
]);

function readUser(draft: Draft, [, id = '', enable, expire, first, last, email, comment, keys]: Fields): void {
  const expires = draft.accepts('user', id) ? readExpiry(draft, expire) : undefined;
  if (expires === undefined) return;
  const fields = {
    enabled: readFlag(draft, 'enable', enable),
    expires,
    ...(first && { firstName: unescapeText(first) }),
    ...(last && { lastName: unescapeText(last) }),
    ...(email && { email }),
    ...(comment && { comment: unescapeText(comment) }),
    ...(keys && { keys }),
  };
  const problem = PROXMOX_RULES.userProblem({ id, email, keys });
  if (problem !== undefined) {
    draft.dropLine(problem, undefined);
    return;
  }
  forgetEarlierUser(draft, id);
  const user = { id: draft.define(id), ...fields };
  draft.accounts.set(user.id, { user, tokens: new Map(), line: draft.line });
}

function forgetEarlierUser(draft: Draft, id: string): void {
  const earlier = draft.accounts.get(id);
  if (earlier?.line) draft.warn(`user ${quote(id)} is defined again, so line ${earlier.line} is dropped`);
  if (!earlier?.tokens.size) return;
  for (const token of earlier.tokens.keys()) {
    draft.subjects.delete(token);
    draft.warn(`token ${quote(token)} is dropped with its entries, because it comes before this line for its user`);
  }
  draft.entries = draft.entries.filter((entry) => !earlier.tokens.has(entry.subject));
}

function readToken(draft: Draft, [, id = '', expire, privsep, comment]: Fields): void {
  const expires = draft.accepts('token', id) ? readExpiry(draft, expire) : undefined;
  if (expires === undefined) return;
  const tokens = draft.accounts.get(userOfToken(id))?.tokens;
  if (!tokens) {
    draft.dropLine(`the user of token ${quote(id)} is not defined above it`, id);
    return;
  }
  if (tokens.has(id)) draft.warn(`token ${quote(id)} is defined again, so its earlier line is dropped`);
  tokens.set(id, {
    id: draft.define(id),
    privsep: readFlag(draft, 'privsep', privsep),
    expires,
    ...(comment && { comment: unescapeText(comment) }),
  });
}

function readGroup(draft: Draft, [, id = '', members, comment]: Fields): void {
  if (!draft.accepts('group', id)) return;
  const group = collection(draft, draft.groups, id, comment);
  draft.define(`@${id}`);
  for (const member of readEach(draft, splitList(members), readMember)) group.members.add(member);
}

function readPool(draft: Draft, [, id = '', comment, vms, storages]: Fields): void {
  if (!draft.accepts('pool', id)) return;
  for (let end = id.indexOf('/'); end >= 0; end = id.indexOf('/', end + 1)) {
    collection(draft, draft.pools, id.slice(0, end));
  }
  const { guests, members } = collection(draft, draft.pools, id, comment);
  for (const vm of splitList(vms)) {
    const path = `/vms/${vm}`;
    const other = draft.poolOfVm.get(vm);
    if (!canBePooled(path)) draft.warn(`VM ${quote(vm)} dropped: a VM id is a number`);
    else if (other !== undefined) draft.warn(`VM ${vm} dropped: it is already in pool ${quote(other)}`);
    else {
      draft.poolOfVm.set(vm, id);
      guests.push(path);
    }
  }
  for (const storage of splitList(storages)) {
    if (canBePooled(`/storage/${storage}`)) members.add(`/storage/${storage}`);
    else draft.warn(`storage ${quote(storage)} dropped: it is not a valid name`);
  }
}

function canBePooled(path: string): boolean {
  return path.length <= LIMITS.pathLength && PROXMOX_RULES.poolMemberProblem(path) === undefined;
}

function readRole(draft: Draft, [, id = '', privileges]: Fields): void {
  if (!draft.accepts('role', id)) return;
  if (Object.hasOwn(draft.model.roles, id)) {
    draft.dropLine(`role ${quote(id)} is built in, and cannot be changed`, id);
    return;
  }
  const role = draft.roles.get(id) ?? { id, privileges: new Set() };
  draft.roles.set(id, role);
  for (const privilege of splitList(privileges)) {
    if (draft.catalog.has(privilege)) role.privileges.add(privilege);
    else draft.warn(`privilege dropped from role ${quote(id)}: ${draft.catalog.describeUnknown(privilege)}`);
  }
}

function readAcl(draft: Draft, fields: Fields): void {
  const path = readPath(draft, fields[2]);
  if (path === undefined) return;
  const subjects = splitList(fields[3]);
  const roles = splitList(fields[4]);
  if (subjects.length === 0 || roles.length === 0) {
    draft.dropLine(`it names no ${subjects.length === 0 ? 'user, group or token' : 'role'}`, undefined);
    return;
  }
  const propagate = readFlag(draft, 'propagate', fields[1]);
  draft.requireRoom(subjects.length * roles.length);
  const known = readEach(draft, roles, readRoleName);
  for (const subject of readEach(draft, subjects, readSubject)) {
    for (const role of known) draft.entries.push({ path, subject, role, propagate });
  }
}

function collection(draft: Draft, all: Map<string, Collection>, id: string, comment = ''): Collection {
  const found = all.get(id) ?? { guests: [], members: new Set() };
  all.set(id, found);
  if (comment === '') return found;
  const text = unescapeText(comment);
  if (found.comment && found.comment !== text) draft.warn(`the earlier comment of ${quote(id)} is dropped`);
  found.comment = text;
  return found;
}
