import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { importer } from '../../../src/systems/vergeos/importer.js';
import { importTables } from '../../../src/systems/vergeos/index.js';

const TEXT = readFileSync('examples/vergeos/cloud.json', 'utf8');
const CONFIG = importTables(JSON.parse(TEXT)).cloud.engine.toConfig();
const file = (name, data) => ({ name, contents: JSON.stringify(data) });

function edited(edit) {
  const tables = JSON.parse(TEXT);
  edit(tables);
  return importTables(tables);
}

/** The example with one field of one row set, or left out if `value` is undefined. */
const withField = (table, index, field, value) =>
  edited((tables) => Object.assign(tables[table][index], { [field]: value }));

test('permissions find their holder by identity, and memberships by $key', () => {
  const { cloud, warnings } = importTables(JSON.parse(TEXT), { root: 'admin' });
  expect(warnings).toEqual([]);
  expect(cloud.engine.whoCan(cloud.pathOf({ type: 'vms' }), 'create')).toEqual(['admin', 'ann']);
  expect(cloud.engine.whoCan(cloud.pathOf({ type: 'vms', id: 7 }), 'read')).toEqual(['admin', 'ann', 'zoë']);
  expect(cloud.engine.whoCan(cloud.pathOf({ type: 'vms', id: 8 }), 'read')).toEqual(['admin', 'ann']);
  expect(cloud.engine.whoCan(cloud.pathOf({ type: 'users', id: 3 }), 'modify')).toEqual(['admin', 'zoë']);
  expect(() => cloud.removeUser('admin')).toThrow('cannot be deleted');
});

test('an import adds no defaults, not even for the root account', () => {
  const { cloud } = importTables({ ...JSON.parse(TEXT), permissions: [] }, { root: 'admin' });
  expect(cloud.engine.toConfig().entries).toEqual([]);
});

test.each([
  ['keys as strings', TEXT.replace(/: (\d+)/g, ': "$1"')],
  ['flags as numbers', TEXT.replaceAll('true', '1').replaceAll('false', '0')],
  ['members without /v4/', TEXT.replaceAll('/v4/', '')],
  ['missing flags', TEXT.replace(/,\s+"(?:read|create|modify|delete)": false/g, '')],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
])('an export with %s reads the same', (_, contents) => {
  expect(contents).not.toBe(TEXT);
  const { engine, warnings } = importer([{ name: 'cloud.json', contents }]);
  expect([engine.toConfig(), warnings]).toEqual([CONFIG, []]);
});

test.each([
  [
    'permissions',
    7,
    'identity',
    99,
    'permissions/8: left out, because no user or group in the export has the identity 99',
  ],
  ['members', 0, 'parent_group', 9, 'members/1: left out, because no group in the export has the $key 9'],
  ['members', 1, 'member', '/v4/vms/2', "members/2: left out, because '/v4/vms/2' is no user or group in the export"],
  ['groups', 0, 'enabled', false, "groups/1 ('operators'): it is disabled, so its members get nothing through it"],
])('%s[%i].%s = %j gives nothing, with a warning', (table, index, field, value, warning) => {
  const { cloud, warnings } = withField(table, index, field, value);
  expect(warnings).toEqual([warning]);
  expect(cloud.engine.whoCan(cloud.pathOf({ type: 'vms' }), 'create')).toEqual(['admin']);
});

test('a level that was not exported and a table that is not read are reported', () => {
  const { warnings } = edited((tables) => {
    for (const row of tables.permissions) delete row.delete;
    tables.tenants = [];
  });
  expect(warnings).toEqual([
    "permissions: no row has the field 'delete', so nobody gets that level",
    "the table 'tenants' is not read",
  ]);
});

test.each([
  ['permissions', 5, 'row', undefined, "permissions/6: 'row' is missing"],
  ['permissions', 5, 'row', null, "permissions/6: 'row' is missing"],
  ['permissions', 5, 'row', '', "permissions/6: 'row' must be"],
  ['permissions', 5, 'row', 2 ** 53, "permissions/6: 'row' must be"],
  ['permissions', 5, 'table', '', "permissions/6: 'table' must be"],
  ['permissions', 5, 'table', '/', "permissions/6: the table '/' is the whole cloud, so 'row' must be 0, not 7"],
  ['permissions', 5, 'delete', 'false', "permissions/6: 'delete' must be true or false, not 'false'"],
  ['users', 3, 'enabled', undefined, "users/4 ('backup'): 'enabled' is missing"],
  ['users', 3, 'name', 'ann!x', "users/4 ('ann!x'): permtree cannot use this name"],
  ['users', 3, 'name', 'ann', "users/4 ('ann'): it has the same 'name' as users/2 ('ann')"],
  ['users', 3, '$key', '2', "users/2 ('backup'): it has the same '$key' as users/2 ('ann')"],
  ['groups', 0, 'identity', 1, "groups/1 ('operators'): it has the same 'identity' as users/1 ('admin')"],
])('%s[%i].%s = %j is an error that names the row', (table, index, field, value, message) => {
  expect(() => withField(table, index, field, value)).toThrow(message);
});

test("a table's file is known by its name or by its fields", () => {
  const tables = Object.entries(JSON.parse(TEXT));
  expect(importer(tables.map(([, rows], at) => file(`${at}.json`, rows))).engine.toConfig()).toEqual(CONFIG);
  expect(importer(tables.map(([name]) => file(`export/prod-${name}.json`, []))).engine.toConfig().users).toEqual([]);
});

test.each([
  [[file('users.json', [])], "the table 'groups' is missing"],
  [[file('users.json', [7])], 'users[0]: expected an object, not 7'],
  [[file('users.json', { err: 'Login required' })], 'users.json: expected a list of rows'],
  [[file('out.json', [])], 'out.json: cannot tell which table this is'],
  [[file('users.json', JSON.parse(TEXT).groups)], 'users.json: it is named for users, but its rows are groups'],
  [[file('a.json', JSON.parse(TEXT)), file('users.json', [])], "users.json: the table 'users' is given twice"],
  [[{ name: 'cut.json', contents: TEXT.slice(0, 200) }], 'cut.json: invalid JSON'],
])('unusable files are refused: %#', (files, message) => expect(() => importer(files)).toThrow(message));

const strayByte = Buffer.from(TEXT);
strayByte[strayByte.indexOf('vdi')] = 0xe9;

test.each([
  ['Latin-1', Buffer.from(TEXT, 'latin1')],
  ['a stray byte among UTF-8 names', strayByte],
])('%s is refused, so that no name is garbled', (_, contents) => {
  expect(() => importer([{ name: 'cloud.json', contents }])).toThrow('cloud.json: line 5 has a byte that is not UTF-8');
});
