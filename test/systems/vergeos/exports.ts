import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { shell } from '../../support/cli.js';

export const ALL = 'list read create modify delete';

/** A row of the table `permissions`. */
export function permission($key, identity, table, row, levels, rowdisplay = undefined) {
  const flags = ALL.split(' ').map((level) => [level, levels.split(' ').includes(level)]);
  return { $key, identity, table, row, rowdisplay, ...Object.fromEntries(flags) };
}

/** boss is the root account. kim is in support, and lee is in interns, which is disabled. */
export function tables() {
  return {
    users: [
      { $key: 1, name: 'boss', type: 'normal', enabled: true, identity: 11 },
      { $key: 2, name: 'kim', type: 'normal', enabled: true, identity: 12 },
      { $key: 4, name: 'lee', type: 'vdi', enabled: true, identity: 14 },
    ],
    groups: [
      { $key: 1, name: 'support', enabled: true, identity: 21, system_group: false },
      { $key: 2, name: 'interns', enabled: false, identity: 22, system_group: false },
    ],
    members: [
      { $key: 1, parent_group: 1, member: '/v4/users/2' },
      { $key: 2, parent_group: 2, member: '/v4/users/4' },
    ],
    permissions: [
      permission(31, 11, '/', 0, ALL),
      permission(32, 12, 'tenants', 6, 'read delete', 'Globex'),
      permission(33, 14, 'vms', 5, 'list read', 'desk 1'),
      permission(34, 21, 'vms', 0, 'read'),
      permission(35, 21, 'vms', 8, 'modify', 'mail'),
      permission(36, 22, 'vnets', 0, 'read'),
    ],
  };
}

/** A folder that lasts as long as the test. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'permtree-vergeos-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** The command line, on a new store into which `data` is imported. */
export async function storeOf(data = tables(), options = '--model vergeos') {
  const folder = scratch();
  writeFileSync(join(folder, 'cloud.json'), JSON.stringify(data));
  const command = shell(join(folder, 'store.db'));
  await command.ok(`import ${options} ${join(folder, 'cloud.json')}`);
  return Object.assign(command, {
    can: async (question) => [true, false][(await command(`check ${question}`)).status],
    refusal: async (line) => (await command(line)).stderr,
    applying: (...changes) => command('apply -', JSON.stringify(changes)),
  });
}
