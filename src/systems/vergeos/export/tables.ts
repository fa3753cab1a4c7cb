// The API's tables as a world. Permissions only add up, so a row that is left out with a warning never allows more.
// A row that could be misread is an error.

import { PermtreeError } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { type Field, isRecord, text } from '../../../base/shape.js';
import { LEVELS } from '../model.js';
import { objectId, requirePath, type Scope, typeName } from '../scope.js';
import {
  type Group,
  type Row as NamedRow,
  type StoredPermission,
  USER_TYPES,
  type User,
  type World,
} from '../world.js';
import { ApiRow } from './row.js';

/** The API's tables that an export has. */
export const TABLES = ['users', 'groups', 'members', 'permissions'] as const;
/** One of {@link TABLES}. */
export type TableName = (typeof TABLES)[number];

/** What `GET /api/v4/TABLE` returns for each of the four tables. */
export type Tables = { readonly [table in TableName]: readonly unknown[] };

const MEMBER = /^\/?(?:v4\/)?((?:users|groups)\/[^/]+)$/;
const isZero = (value: unknown): boolean => value === 0 || value === '0';
const ROW: Field = {
  expected: `0, ${objectId.expected}`,
  accepts: (value) => isZero(value) || objectId.accepts(value),
};
const TABLE: Field = {
  expected: `'/' or ${typeName.expected}`,
  accepts: (value) => value === '/' || typeName.accepts(value),
};

/** A user or group, as the other tables find it. */
interface ListedAccount {
  readonly label: string;
  readonly subject: string;
  /** A group's. */
  readonly members?: string[];
}

/** The world in an export's tables, with a warning for each row that is left out. */
export function readTables(tables: unknown): { world: World; warnings: string[] } {
  if (!isRecord(tables)) throw new PermtreeError('invalid-file', `expected an object of tables, not ${quote(tables)}`);
  const reader = new TableReader();
  const users = readRows(tables, 'users').map((row) => reader.user(row));
  const groups = readRows(tables, 'groups').map((row) => reader.group(row));
  for (const row of readRows(tables, 'members')) reader.member(row);
  const grants = readRows(tables, 'permissions');
  const permissions = grants.flatMap((row) => reader.permission(row) ?? []);

  const { warnings } = reader;
  for (const level of LEVELS) {
    if (grants.length === 0 || grants.some((row) => row.peek(level) !== undefined)) continue;
    warnings.push(`permissions: no row has the field '${level}', so nobody gets that level`);
  }
  for (const name of Object.keys(tables)) {
    if (!TABLES.some((table) => table === name)) warnings.push(`the table ${quote(name)} is not read`);
  }
  return { world: { users, groups, permissions, rows: [...reader.named.values()] }, warnings };
}

function readRows(tables: Record<string, unknown>, table: TableName): ApiRow[] {
  const rows = tables[table];
  if (Array.isArray(rows)) return Array.from(rows, (fields, index) => new ApiRow(table, index, fields));
  const problem =
    rows === undefined ? `is missing; an export needs ${TABLES.join(', ')}` : `must be a list, not ${quote(rows)}`;
  throw new PermtreeError('invalid-file', `the table '${table}' ${problem}`);
}

/** Memberships name an account by its `$key`, and permissions by its `identity`, which is another number. */
class TableReader {
  readonly warnings: string[] = [];
  /** By path. */
  readonly named = new Map<string, NamedRow>();
  readonly #byKey = new Map<string, ListedAccount>();
  readonly #byIdentity = new Map<string, ListedAccount>();
  readonly #bySubject = new Map<string, ListedAccount>();

  user(row: ApiRow): User {
    const user = { name: row.name('user'), id: row.key('$key'), enabled: row.flag('enabled') };
    this.#register(row, `users/${user.id}`, { label: row.label, subject: user.name });
    return { ...user, identity: row.key('identity'), type: USER_TYPES.find((type) => type === row.peek('type')) };
  }

  group(row: ApiRow): Group {
    const members: string[] = [];
    const group = { name: row.name('group'), id: row.key('$key'), enabled: row.flag('enabled'), members };
    this.#register(row, `groups/${group.id}`, { label: row.label, subject: `@${group.name}`, members });
    if (!group.enabled) this.warnings.push(`${row.label}: it is disabled, so its members get nothing through it`);
    return { ...group, identity: row.key('identity') };
  }

  member(row: ApiRow): void {
    const parent = row.key('parent_group');
    const path = row.read<string>('member', text);
    const members = this.#byKey.get(`groups/${parent}`)?.members;
    const member = this.#byKey.get(MEMBER.exec(path)?.[1] ?? '');
    if (!members) this.#leaveOut(row, `no group in the export has the $key ${parent}`);
    else if (!member) this.#leaveOut(row, `${quote(path)} is no user or group in the export`);
    else members.push(member.subject);
  }

  permission(row: ApiRow): StoredPermission | undefined {
    const identity = row.key('identity');
    const on = readScope(row);
    const levels = LEVELS.filter((level) => row.peek(level) !== undefined && row.flag(level));
    const holder = this.#byIdentity.get(identity);
    this.#name(row, on);
    if (holder) {
      const keys = objectId.accepts(row.peek('$key')) ? [row.key('$key')] : [];
      return { to: holder.subject, on, levels, keys };
    }
    const shown = row.peek('identity_display');
    this.#leaveOut(
      row,
      `no user or group in the export has the identity ${identity}${shown ? ` (${quote(shown)})` : ''}`,
    );
    return undefined;
  }

  #name(row: ApiRow, on: Scope): void {
    const shown = row.peek('rowdisplay');
    const name = typeof shown === 'string' || typeof shown === 'number' ? `${shown}` : '';
    if (name.trim() === '' || on === 'cloud' || !('id' in on)) return;
    const path = requirePath(on);
    // An account's record goes by the account's name already, and must not keep that name after a rename.
    if (this.#byKey.get(path.slice(1))?.subject.replace(/^@/, '') === name) return;
    const first = this.named.get(path)?.name;
    if (first === undefined) this.named.set(path, { ...on, name });
    else if (first !== name)
      this.warnings.push(`${row.label}: ${path} keeps the name ${quote(first)}, not ${quote(name)}`);
  }

  #register(row: ApiRow, key: string, account: ListedAccount): void {
    const claims = [
      ['$key', this.#byKey, key],
      ['identity', this.#byIdentity, row.key('identity')],
      ['name', this.#bySubject, account.subject],
    ] as const;
    for (const [field, accounts, value] of claims) {
      const other = accounts.get(value);
      if (other) throw row.invalid(`it has the same '${field}' as ${other.label}`);
      accounts.set(value, account);
    }
  }

  #leaveOut(row: ApiRow, reason: string): void {
    this.warnings.push(`${row.label}: left out, because ${reason}`);
  }
}

function readScope(row: ApiRow): Scope {
  const type = row.read<string>('table', TABLE);
  if (type !== '/') return isZero(row.read('row', ROW)) ? { type } : { type, id: row.key('row') };
  const id = row.peek('row');
  if (id === undefined || isZero(id)) return 'cloud';
  throw row.invalid(`the table '/' is the whole cloud, so 'row' must be 0, not ${quote(id)}`);
}
