import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { permission, storeOf, tables } from './exports.js';

const fixOf = async (store, question) =>
  JSON.parse((await store(`explain ${question} --output-format json`)).stdout).fix;

/** What a shell hands to `curl`, which here only prints it. */
function callOf(command) {
  const env = { PATH: process.env.PATH, VERGE_URL: 'URL', VERGE_API_KEY: 'KEY', VERGE_IDENTITY: '77', VERGE_ROW: '3' };
  const words = `${execFileSync('sh', ['-c', `curl() { printf '%s\\n' "$@"; }; ${command}`], { env })}`
    .trim()
    .split('\n');
  expect(words).toContain('Authorization: Bearer KEY');
  return [words[1], words[2], JSON.parse(words.at(-1))];
}

const NONE = { list: false, read: false, create: false, modify: false, delete: false };

test('a fix on a table is a new row with one level, and says that it covers every VM', async () => {
  const store = await storeOf();
  const fix = await fixOf(store, 'kim /vms delete');
  expect(fix.commands.map(callOf)).toEqual([
    ['POST', 'URL/api/v4/permissions', { identity: 12, table: 'vms', row: 0, ...NONE, delete: true }],
  ]);
  expect(fix.notes).toEqual([expect.stringMatching(/covers every VM.*\/vms\/desk 1, \/vms\/mail\.$/)]);
  await store.applying(...fix.changes);
  expect(await store.can('kim /vms/99 delete')).toBe(true);
});

test('a fix on one row grants nothing else, and edits the permission that is there', async () => {
  const fix = await fixOf(await storeOf(), 'kim /tenants/Globex modify');
  expect(fix.commands.map(callOf)).toEqual([['PUT', 'URL/api/v4/permissions/32', { modify: true }]]);
  expect([fix.alsoGrants, fix.notes]).toEqual([[], []]);
});

test.each([
  ['lee /vms/mail', 'POST', { identity: 14, table: 'vms', row: 8, ...NONE }],
  ['kim /vnets/2', 'PUT', {}],
])('a fix for read by %s also sets list, and says so', async (question, method, body) => {
  const data = tables();
  data.permissions.push(permission(40, 12, 'vnets', 2, 'modify'));
  const fix = await fixOf(await storeOf(data), `${question} read`);
  expect(fix.commands.map(callOf)).toEqual([[method, expect.anything(), { ...body, list: true, read: true }]]);
  expect(JSON.stringify(fix.alsoGrants)).toContain('list');
});

test('a permission takes only the number of a row', async () => {
  const [data, key] = [tables(), 'c0'.repeat(20)];
  data.permissions.push(permission(40, 12, 'volumes', key, 'list'));
  const fix = await fixOf(await storeOf(data), `lee /volumes/${key} modify`);
  expect(callOf(fix.commands[0])[2]).toMatchObject({ table: 'volumes', row: 3 });
  expect(fix.notes).toEqual([expect.stringContaining('Set VERGE_ROW')]);
});

test('a row that has no level is edited too', async () => {
  const data = tables();
  data.permissions.push(permission(40, 12, '/', 0, ''));
  const fix = await fixOf(await storeOf(data), 'kim / list');
  expect(fix.commands.map(callOf)).toEqual([['PUT', 'URL/api/v4/permissions/40', { list: true }]]);
  expect(fix.notes).toEqual([expect.stringContaining('every row of every table')]);
});

test('a disabled user is enabled, and granted only what is still lacking', async () => {
  const store = await storeOf();
  await store.ok('user modify kim --enable 0');
  const enabling = ['PUT', 'URL/api/v4/users/2', { enabled: true }];
  expect((await fixOf(store, 'kim /vms read')).commands.map(callOf)).toEqual([enabling]);
  expect((await fixOf(store, 'kim /vms/3 list')).commands.map(callOf)).toEqual([
    enabling,
    ['POST', 'URL/api/v4/permissions', { identity: 12, table: 'vms', row: 3, ...NONE, list: true }],
  ]);
});

test('an identity that no export has shown is left to a variable', async () => {
  const store = await storeOf();
  await store.ok('user add max');
  const fix = await fixOf(store, 'max /vms/mail modify');
  expect(callOf(fix.commands[0])[2]).toMatchObject({ identity: 77, row: 8 });
  expect(fix.notes).toEqual([expect.stringContaining('Set VERGE_IDENTITY')]);
});

test('a disabled group that would have given the level is named', async () => {
  const fix = await fixOf(await storeOf(), 'lee /vnets/3 read');
  expect(fix.notes).toEqual([expect.stringContaining('lee is in @interns')]);
});
