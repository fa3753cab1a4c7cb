import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { shell } from '../../support/cli.js';
import { onEachDatabase, sqlite } from '../../support/stores.js';

onEachDatabase(({ place }) => {
  test('a read on no store names `init`, and works after it', async () => {
    const sh = shell(await place());
    expect((await sh('user list')).stderr).toMatch(/there is no store .* `permtree init`/);
    expect(await sh.ok('init')).toMatch(/^Made an empty store/);
    expect([await sh.json('acl list'), await sh.json('log')]).toEqual([[], []]);
  });

  test('`init` leaves a store as it is', async () => {
    const sh = shell(await place());
    await sh.ok('--pve 8 user add joe@pve');
    expect(await sh.ok('init')).toMatch(/^The store exists, .* at revision 1\. Nothing was changed/);
    expect((await sh('init --model ovirt')).stderr).toMatch(/has the model .*, not 'ovirt'/);
    expect(await sh.json('log')).toHaveLength(1);
  });

  test.each(['--pve 8', '--model ovirt'])('`init %s` makes a store with that model', async (option) => {
    const sh = shell(await place());
    await sh.ok(`init ${option}`, `init ${option}`);
    expect((await sh('log --pve 9')).stderr).toContain('has the model');
  });

  test('a first change that is a mistake leaves no store', async () => {
    const sh = shell(await place());
    expect((await sh('acl modify /vms -user nobody@pve -role PVEAuditor')).status).toBe(2);
    expect((await sh('user list')).stderr).toContain('there is no store');
  });
});

test('`init` refuses a file that is no store, and --config', async () => {
  const sh = shell(await sqlite.place());
  expect((await sh('init --config examples/user.cfg')).stderr).toContain('--config is only ever read');
  writeFileSync(sh.location, 'user:joe@pve:1:0:\n');
  expect((await sh('init')).stderr).toContain('is not a permtree store');
  expect(readFileSync(sh.location, 'utf8')).toBe('user:joe@pve:1:0:\n');
});
