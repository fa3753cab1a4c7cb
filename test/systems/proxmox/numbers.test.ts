// A handler reads `0101` as the guest 101, so no answer may take it for another object.

import { expect, test } from 'vitest';
import { inScope, toSql } from '../../../src/core/scope/index.js';
import { engineFrom } from '../../support/engines.js';
import { inEachDialect } from '../../support/tables.js';

const MISSPELT = [
  ...['0101', '00', '101.0', '101.', '.101e3', '1e2', '0x65', '101abc', '1010000000e-7', '0102', '0101/disk'].map(
    (id) => `/vms/${id}`,
  ),
  '/sdn/zones/z/v/020',
];
const SOUND = [
  '/vms/100',
  '/vms/999999999',
  '/vms/100/01',
  '/vms/-',
  '/access/groups/01-ops',
  '/pool/vms/01',
  '/sdn/zones/01/02/20',
];
const world = () =>
  engineFrom(`
    user:joe@pve:1:0:
    acl:1:/:joe@pve:PVEAuditor:
    acl:1:/vms/101:joe@pve:NoAccess:
    acl:1:/vms/0102:joe@pve:PVEAuditor:
  `);

test.each([...MISSPELT, 'vms//0101/'])('every question refuses %s', (path) => {
  const engine = world();
  for (const withPolicy of [false, true]) {
    const policy = { id: 'all', effect: 'allow', subjects: ['*'], privileges: ['*'], paths: ['*'] };
    if (withPolicy) engine.apply([{ op: 'addPolicy', ...policy }]);
    for (const subject of ['joe@pve', 'root@pam', { id: 'joe@pve', groups: [] }]) {
      expect([
        engine.can(subject, path, 'VM.Audit'),
        engine.filter(subject, [path], 'VM.Audit'),
        engine.permissions(subject, path),
        engine.explain(subject, path, 'VM.Audit').reason,
        inScope(engine.scope(subject, 'VM.Audit'), path),
        engine.authorize('joe@pve', { check: ['perm', '{path}', ['VM.Audit']] }, { path }).allowed,
      ]).toEqual([false, [], {}, 'malformed-path', false, false]);
    }
    expect(engine.whoCan(path, 'VM.Audit')).toEqual([]);
  }
});

test('other paths with digits are answered', () => {
  const [engine, scope] = [world(), world().scope('joe@pve', 'VM.Audit')];
  expect([engine.filter('joe@pve', SOUND, 'VM.Audit'), SOUND.filter((path) => inScope(scope, path))]).toEqual([
    SOUND,
    SOUND,
  ]);
});

inEachDialect((dialect, tableOf) => {
  test('SQL selects no misspelt id', async () => {
    const { query } = await tableOf([...MISSPELT, ...SOUND]);
    const { text, values } = toSql(world().scope('joe@pve', 'VM.Audit'), { column: 'path', dialect });
    const rows = await query(`SELECT path FROM docs WHERE ${text}`, values);
    expect(rows.map(({ path }) => path).sort()).toEqual(SOUND.toSorted());
  });
});
