// What each kind of line adds to a config. A line sees only what the lines before it defined.

import { describeUnknown } from '../../../base/near-miss.js';
import { quote } from '../../../base/quote.js';
import { userOfToken } from '../../../engine/names.js';
import { invalidPath, normalForm, pathProblem } from '../../../engine/path.js';
import { nameProblem } from '../../../engine/rules.js';
import { PROXMOX_RULES } from '../rules.js';
import type { Collection, Draft } from './draft.js';
import { splitList, unescapeText } from './text.js';

/** A line's trimmed fields, the first of which is its kind. */
type Fields = readonly string[];

export interface LineKind {
  readonly fieldCount: number;
  readonly read: (draft: Draft, fields: Fields) => void;
}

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
  const user = {
    id: detached(id),
    enabled: readFlag(draft, 'enable', enable),
    expires,
    ...(first && { firstName: unescapeText(first) }),
    ...(last && { lastName: unescapeText(last) }),
    ...(email && { email }),
    ...(comment && { comment: unescapeText(comment) }),
    ...(keys && { keys }),
  };
  const problem = PROXMOX_RULES.userProblem(user);
  if (problem !== undefined) {
    draft.warn(`line dropped: ${problem}`);
    return;
  }
  forgetEarlierUser(draft, id);
  draft.accounts.set(user.id, { user, tokens: new Map(), line: draft.line });
}

function forgetEarlierUser(draft: Draft, id: string): void {
  const earlier = draft.accounts.get(id);
  if (earlier?.line) draft.warn(`user ${quote(id)} is defined again, so line ${earlier.line} is dropped`);
  if (!earlier?.tokens.size) return;
  for (const token of earlier.tokens.keys()) {
    draft.warn(`token ${quote(token)} is dropped with its entries, because it comes before this line for its user`);
  }
  draft.entries = draft.entries.filter((entry) => !earlier.tokens.has(entry.subject));
}

function readToken(draft: Draft, [, id = '', expire, privsep, comment]: Fields): void {
  const expires = draft.accepts('token', id) ? readExpiry(draft, expire) : undefined;
  if (expires === undefined) return;
  const tokens = draft.accounts.get(userOfToken(id))?.tokens;
  if (!tokens) {
    draft.warn(`line dropped: the user of token ${quote(id)} is not defined above it`);
    return;
  }
  if (tokens.has(id)) draft.warn(`token ${quote(id)} is defined again, so its earlier line is dropped`);
  tokens.set(id, {
    id: detached(id),
    privsep: readFlag(draft, 'privsep', privsep),
    expires,
    ...(comment && { comment: unescapeText(comment) }),
  });
}

function readGroup(draft: Draft, [, id = '', members, comment]: Fields): void {
  if (!draft.accepts('group', id)) return;
  const group = collection(draft, draft.groups, id, comment);
  for (const member of splitList(members)) {
    if (isTokenName(member)) draft.warn(`member ${quote(member)} dropped: a token belongs to no group`);
    else if (mentionsUser(draft, member, 'member')) group.members.add(member);
  }
}

function readPool(draft: Draft, [, id = '', comment, vms, storages]: Fields): void {
  if (!draft.accepts('pool', id)) return;
  for (let end = id.indexOf('/'); end >= 0; end = id.indexOf('/', end + 1)) {
    collection(draft, draft.pools, id.slice(0, end));
  }
  const { members } = collection(draft, draft.pools, id, comment);
  for (const vm of splitList(vms)) {
    const path = `/vms/${vm}`;
    const other = draft.poolOfVm.get(path);
    if (!canBePooled(path)) draft.warn(`VM ${quote(vm)} dropped: a VM id is a number`);
    else if (other !== undefined) draft.warn(`VM ${vm} dropped: it is already in pool ${quote(other)}`);
    else {
      draft.poolOfVm.set(path, id);
      members.add(path);
    }
  }
  for (const storage of splitList(storages)) {
    if (canBePooled(`/storage/${storage}`)) members.add(`/storage/${storage}`);
    else draft.warn(`storage ${quote(storage)} dropped: it is not a valid name`);
  }
}

function canBePooled(path: string): boolean {
  return (PROXMOX_RULES.poolMemberProblem(path) ?? pathProblem(path)) === undefined;
}

function readRole(draft: Draft, [, id = '', privileges]: Fields): void {
  if (!draft.accepts('role', id)) return;
  if (Object.hasOwn(draft.model.roles, id)) {
    draft.warn(`line dropped: role ${quote(id)} is built in, and cannot be changed`);
    return;
  }
  const held = draft.roles.get(id) ?? new Set();
  draft.roles.set(id, held);
  for (const privilege of splitList(privileges)) {
    if (draft.catalog.has(privilege)) held.add(privilege);
    else draft.warn(`privilege dropped from role ${quote(id)}: ${draft.catalog.describeUnknown(privilege)}`);
  }
}

function readAcl(draft: Draft, [, flag, rawPath = '', subjectList, roleList]: Fields): void {
  const problem = pathProblem(rawPath) ?? (rawPath[0] === '/' ? undefined : pathProblem(normalForm(rawPath)));
  const subjects = splitList(subjectList);
  const roles = splitList(roleList);
  if (problem !== undefined) {
    draft.warn(`line dropped: ${invalidPath(rawPath, problem).message}`);
  } else if (subjects.length === 0 || roles.length === 0) {
    draft.warn(`line dropped: it names no ${subjects.length === 0 ? 'user, group or token' : 'role'}`);
  } else {
    const path = normalForm(rawPath);
    const propagate = readFlag(draft, 'propagate', flag);
    const known = roles.filter((role) => mentionsRole(draft, role));
    for (const subject of subjects) {
      if (!mentionsSubject(draft, subject)) continue;
      for (const role of known) draft.entries.push({ path, subject, role, propagate });
    }
  }
}

function mentionsRole(draft: Draft, role: string): boolean {
  if (Object.hasOwn(draft.model.roles, role) || draft.roles.has(role)) return true;
  const unknown = describeUnknown('role', role, [...Object.keys(draft.model.roles), ...draft.roles.keys()]);
  draft.warn(`entry dropped: ${unknown} (a custom role must be defined above its entries)`);
  return false;
}

/** An entry for a missing user or group is kept, as Proxmox keeps it. One for a missing token is not. */
function mentionsSubject(draft: Draft, subject: string): boolean {
  if (subject.startsWith('@')) {
    const id = subject.slice(1);
    if (draft.groups.has(id)) return true;
    if (!draft.accepts('group', id, 'entry')) return false;
    draft.warn(`entry kept, but group ${quote(id)} is not defined above it`);
    return true;
  }
  if (!isTokenName(subject)) return mentionsUser(draft, subject, 'entry');
  if (draft.accounts.get(userOfToken(subject))?.tokens.has(subject)) return true;
  draft.warn(`entry dropped: token ${quote(subject)} is not defined above it`);
  return false;
}

function mentionsUser(draft: Draft, id: string, what: string): boolean {
  if (draft.accounts.has(id)) return true;
  if (!draft.accepts('user', id, what)) return false;
  draft.warn(`${what} kept, but user ${quote(id)} is not defined above it`);
  return true;
}

function isTokenName(name: string): boolean {
  return name.includes('!') && nameProblem(PROXMOX_RULES, 'token', name) === undefined;
}

function collection(draft: Draft, all: Map<string, Collection>, id: string, comment = ''): Collection {
  const found = all.get(id) ?? { members: new Set() };
  all.set(id, found);
  if (comment === '') return found;
  const text = unescapeText(comment);
  if (found.comment && found.comment !== text) draft.warn(`the earlier comment of ${quote(id)} is dropped`);
  found.comment = text;
  return found;
}

function readFlag(draft: Draft, name: string, field = ''): boolean {
  if (field === '' || field === '0') return false;
  if (field !== '1') draft.warn(`${name} flag ${quote(field)} is read as 1: only 0 or nothing turns it off`);
  return true;
}

function readExpiry(draft: Draft, field = ''): number | undefined {
  if (/^\d*$/.test(field) && Number.isSafeInteger(Number(field))) return Number(field);
  draft.warn(`line dropped: the expiry ${quote(field)} is not a number of Unix seconds`);
  return undefined;
}

/** A copy of a slice of the file. As a key, V8 compares a slice far more slowly, and every check looks up a name. */
function detached(name: string): string {
  return [name.slice(0, 1), name.slice(1)].join('');
}
