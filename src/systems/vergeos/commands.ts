// Changes, each with the calls to VergeOS's API that make it.

import { shellLine } from '../../base/shell.js';
import type { Remedy } from '../../system-api/installation.js';
import type { Accounts } from './accounts.js';
import type { CloudChange } from './changes/change.js';
import { LEVELS, type Level, levelsSetBy } from './model.js';
import type { Records } from './records.js';
import { scopeAt } from './scope.js';

/** Stands in a JSON body for an identity that no export has shown. */
const IDENTITY = '$VERGE_IDENTITY';
/** Stands for the number of a row that is known only by a key with letters. */
const ROW = '$VERGE_ROW';

/** Enables a user. */
export function enableCall({ accounts }: Records, user: string): Remedy {
  const changes: CloudChange[] = [{ op: 'setEnabled', subject: user, enabled: true }];
  const key = accounts.get(user)?.id ?? '$VERGE_USER_KEY';
  return {
    changes,
    commands: [formatCall('PUT', `users/${key}`, { enabled: true })],
    notes: warnOfUnconfirmedKey(accounts, user),
  };
}

/** The API refuses a second row for one identity and scope, so a permission that exists is edited. */
export function grantCall(records: Records, to: string, path: string, level: Level): Remedy {
  const { accounts, permissions } = records;
  const on = scopeAt(path);
  const levels = levelsSetBy([level]);
  const changes: CloudChange[] = [{ op: 'grant', to, on, levels }];
  if (permissions.levelsOf(to, path).length + permissions.keysOf(to, path).length > 0) {
    const { rows, notes } = findRows(records, to, path);
    const flags = Object.fromEntries(levels.map((each) => [each, true]));
    return { changes, commands: rows.slice(0, 1).map((row) => formatCall('PUT', row, flags)), notes };
  }
  const identity = accounts.get(to)?.identity;
  const row = on !== 'cloud' && 'id' in on ? on.id : 0;
  const body = {
    identity: identity ?? IDENTITY,
    table: on === 'cloud' ? '/' : on.type,
    row: /^\d+$/.test(`${row}`) ? row : ROW,
    // `list` is true unless it is stated.
    ...Object.fromEntries(LEVELS.map((each) => [each, levels.includes(each)])),
  };
  const notes = [
    ...(identity === undefined ? [`Set VERGE_IDENTITY to the 'identity' of ${to}, which no export has shown.`] : []),
    ...(body.row === ROW ? [`Set VERGE_ROW to the number of the row ${path}: a permission takes no other key.`] : []),
  ];
  return {
    changes,
    commands: [formatCall('POST', 'permissions', body)],
    notes: [...notes, ...warnOfUnconfirmedKey(accounts, accounts.at(path))],
  };
}

/** Deletes a permission, with all its levels. */
export function deleteCall(records: Records, to: string, path: string): Remedy {
  const changes: CloudChange[] = [{ op: 'revoke', to, on: scopeAt(path), levels: LEVELS }];
  return { changes, commands: findRows(records, to, path).rows.map((row) => formatCall('DELETE', row)) };
}

/**
 * A note if no export has shown `subject`, whose key is then permtree's guess. Only an exported account has an
 * identity.
 */
function warnOfUnconfirmedKey(accounts: Accounts, subject: string | undefined): string[] {
  if (subject === undefined || accounts.get(subject)?.identity !== undefined) return [];
  return [`No export has shown ${subject}, so check that the key in the call is theirs in VergeOS.`];
}

function findRows({ permissions }: Records, to: string, path: string): { rows: string[]; notes: string[] } {
  const keys = permissions.keysOf(to, path);
  if (keys.length > 0) return { rows: keys.map((key) => `permissions/${key}`), notes: [] };
  const note = `Set VERGE_PERMISSION_KEY to the $key of the permission that ${to} has there, which no export has shown.`;
  return { rows: ['permissions/$VERGE_PERMISSION_KEY'], notes: [note] };
}

/** Keys and tables' names hold nothing that a shell reads, so `resource` is safe between double quotes. */
function formatCall(method: 'POST' | 'PUT' | 'DELETE', resource: string, body?: object): string {
  const request = `curl -X ${method} "$VERGE_URL/api/v4/${resource}" -H "Authorization: Bearer $VERGE_API_KEY"`;
  if (!body) return request;
  const data = shellLine(['-H', 'Content-Type: application/json', '-d', JSON.stringify(body)]);
  return `${request} ${data.replace(/"\$VERGE_\w+"/g, (variable) => `'${variable}'`)}`;
}
