import { PermtreeError } from '../../../base/errors.js';
import { append } from '../../../base/multimap.js';
import { byBytes } from '../../../base/order.js';
import { quote } from '../../../base/quote.js';
import {
  type Config,
  dumpConfig,
  type Entry,
  type Group,
  loadConfig,
  type Pool,
  type Token,
  type User,
  userOfToken,
} from '../../../core/index.js';
import { proxmoxOfAnyRelease } from '../model.js';
import { ROOT } from '../rules.js';
import { escapeText } from './text.js';

/** The `user.cfg` that Proxmox would write for `config`. Throws if the format cannot hold something in it. */
export function formatUserCfg(config: Partial<Config>): string {
  // Loading refuses each name and field that could break a line, and dumping sorts everything.
  const { users, tokens, groups, pools, roles, entries, policies } = dumpConfig(
    loadConfig(proxmoxOfAnyRelease(), config),
  );
  if (policies[0]) throw new PermtreeError('invalid-config', `user.cfg cannot hold policy ${quote(policies[0].id)}`);
  const timed = entries.find(({ expires }) => expires);
  if (timed) {
    const entry = `${timed.role} for ${quote(timed.subject)} on ${timed.path}`;
    throw new PermtreeError('invalid-config', `user.cfg cannot hold the expiry of ${entry}`);
  }
  const tokensByUser = groupBy(tokens, (token) => userOfToken(token.id));
  const withoutRoot = entries.filter((entry) => entry.subject !== ROOT);
  const sections = [
    users.flatMap((user) => [userLine(user), ...(tokensByUser.get(user.id) ?? []).map(tokenLine)]),
    groups.map(groupLine),
    pools.map(poolLine),
    roles.map(({ id, privileges }) => line('role', id, list(privileges))),
    [...groupBy(withoutRoot, (entry) => entry.path)].flatMap(([path, onPath]) => aclLines(path, onPath)),
  ];
  return sections.map((lines) => lines.join('')).join('\n');
}

function userLine({ id, enabled, expires = 0, firstName, lastName, email = '', comment, keys = '' }: User): string {
  const texts = [escaped(firstName), escaped(lastName), encodable(email), escaped(comment), encodable(keys)];
  return line('user', id, flag(enabled), expires, ...texts);
}

function tokenLine({ id, expires = 0, privsep, comment }: Token): string {
  return line('token', id, expires, flag(privsep), escaped(comment));
}

function groupLine({ id, members = [], comment }: Group): string {
  return line('group', id, list(members), escaped(comment));
}

function poolLine({ id, members = [], comment }: Pool): string {
  const below = (parent: string): string =>
    list(members.filter((path) => path.startsWith(parent)).map((path) => path.slice(parent.length)));
  return line('pool', id, escaped(comment), below('/vms/'), below('/storage/'));
}

/** The non-propagating lines come first. Subjects who have the same roles share a line. */
function aclLines(path: string, entries: readonly Entry[]): string[] {
  return [false, true].flatMap((propagate) => {
    const flagged = entries.filter((entry) => entry.propagate === propagate);
    const subjectsByRoles = new Map<string, string[]>();
    for (const [subject, own] of groupBy(flagged, (entry) => entry.subject)) {
      append(subjectsByRoles, list(own.map((entry) => entry.role)), subject);
    }
    return [...subjectsByRoles]
      .sort(([a], [b]) => byBytes(a, b))
      .map(([roles, subjects]) => line('acl', flag(propagate), path, list(subjects), roles));
  });
}

function line(...fields: readonly (string | number)[]): string {
  return `${fields.join(':')}:\n`;
}

function escaped(text = ''): string {
  return escapeText(encodable(text));
}

/** Half a surrogate pair has no UTF-8, and would be read back as another character. */
function encodable(text: string): string {
  if (!/\p{Cs}/u.test(text)) return text;
  throw new PermtreeError('invalid-config', `user.cfg cannot hold ${quote(text)}: it has half a surrogate pair`);
}

function flag(value: boolean | undefined): number {
  return value ? 1 : 0;
}

/** An old file may define the user `a,b@pve`. In a list, that would be read back as `a` and `b@pve`. */
function list(names: readonly string[]): string {
  const unwritable = names.find((name) => /[,;]/.test(name));
  if (unwritable === undefined) return names.join(',');
  throw new PermtreeError('invalid-name', `user.cfg cannot list ${quote(unwritable)}: the name holds ',' or ';'`);
}

function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) append(groups, keyOf(item), item);
  return groups;
}
