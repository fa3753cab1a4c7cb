import { append } from '../../base/multimap.js';
import { shellLine } from '../../base/shell.js';
import { type Change, type Model, type Token, type User, userOfToken } from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import { systemOf } from '../../system-api/registry.js';

/** A grant or a revoke. */
export type EntryChange = Extract<Change, { op: 'grant' | 'revoke' }>;

/** Whether `change` is a grant or a revoke. */
export function isEntryChange(change: Change): change is EntryChange {
  return change.op === 'grant' || change.op === 'revoke';
}

/** The commands in the order of `changes`, except that entries come last, and share a command where they can. */
export function commandsFor(model: Model, changes: readonly Proposal[]): string[] {
  const program = systemOf(model).programFor?.(changes) ?? 'permtree';
  const entries = changes.filter(isEntryChange);
  const others = changes.filter((change) => !isEntryChange(change));
  return [...others.map(recordWords), ...aclWords(entries)].map((words) => shellLine([program, ...words]));
}

function recordWords(change: Exclude<Proposal, EntryChange>): string[] {
  const verb = change.op.startsWith('add') ? 'add' : 'modify';
  const { id } = change;
  if (change.op === 'addPool') return command(['pool', verb], [id], {});
  if ('privileges' in change) return command(['role', verb], [id], { privs: change.privileges.join(',') });
  const fields: User & Token = change;
  const options = { enable: fields.enabled, expire: fields.expires, privsep: fields.privsep };
  if (change.op.endsWith('User')) return command(['user', verb], [id], options);
  return command(['user', 'token', verb], [userOfToken(id), id.slice(id.lastIndexOf('!') + 1)], options);
}

function aclWords(entries: readonly EntryChange[]): string[][] {
  const bySubject = new Map<string, EntryChange[]>();
  for (const entry of entries)
    append(bySubject, JSON.stringify([entry.op, entry.path, entry.propagate, entry.expires, entry.subject]), entry);
  const byRoles = new Map<string, EntryChange[][]>();
  for (const own of bySubject.values()) {
    const key = JSON.stringify(
      own.map(({ op, path, propagate, expires, role }) => [op, path, propagate, expires, role]),
    );
    append(byRoles, key, own);
  }
  return Array.from(byRoles.values(), (alike) => {
    const [own] = alike as [[EntryChange]];
    const { op, path, propagate = true, expires } = own[0];
    const subjects = alike.map(([first]) => first?.subject ?? '');
    const named = (kind: string): string | undefined =>
      subjects
        .filter((each) => subjectType(each) === kind)
        .map((each) => each.replace(/^@/, ''))
        .join(',') || undefined;
    return command(['acl', op === 'grant' ? 'modify' : 'delete'], [path], {
      users: named('user'),
      groups: named('group'),
      tokens: named('token'),
      roles: own.map(({ role }) => role).join(','),
      propagate: op === 'grant' && !propagate ? false : undefined,
      expire: op === 'grant' ? expires : undefined,
    });
  });
}

function subjectType(subject: string): string {
  return subject.startsWith('@') ? 'group' : subject.includes('!') ? 'token' : 'user';
}

/** A name that starts with a dash goes after `--`, or it would be read as an option. */
function command(
  verbs: string[],
  operands: string[],
  options: Record<string, string | number | boolean | undefined>,
): string[] {
  const given = Object.entries(options).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${name}`, typeof value === 'string' ? value : `${Number(value)}`],
  );
  return operands.some((each) => each.startsWith('-'))
    ? [...verbs, ...given, '--', ...operands]
    : [...verbs, ...operands, ...given];
}
