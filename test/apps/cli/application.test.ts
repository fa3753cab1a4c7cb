// The command on the store of a model with declared paths.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { permtree, shell } from '../../support/cli.js';
import { opened, sqlite, tempFolder } from '../../support/stores.js';
import { configOf, model, policy, SOON } from '../../support/tenants.js';

async function commandOn(lines, more) {
  const location = await sqlite.place();
  await (await opened(location, { model })).replace({ model, config: configOf(lines, more) });
  return shell(location);
}

test('acl modify --expire sets an expiry, which acl list shows and modify without it clears', async () => {
  const { ok, json } = await commandOn([]);
  await ok(`acl modify /orgs/a --users bob --roles Viewer --expire ${SOON}`);
  expect(await json('acl list')).toMatchObject([{ path: '/orgs/a', expire: SOON }]);
  expect(await ok('explain bob /orgs/a read')).toContain('it expires at 2096-10-02');
  await ok('acl modify /orgs/a --users bob --roles Viewer');
  expect((await json('acl list'))[0]).not.toHaveProperty('expire');
});

test('a path is typed and shown as text', async () => {
  const { ok, json } = await commandOn([]);
  await ok("acl modify '/orgs/Müller & Co' --users bob --roles Viewer");
  expect(await json('acl list')).toMatchObject([{ path: '/orgs/M~FCller~20~26~20Co' }]);
  expect(await ok('acl list')).toContain('/orgs/"Müller & Co"');
  expect(await ok(`check bob '/orgs/"Müller & Co"/docs' read`)).toContain('"Müller & Co"');
});

test('tree move and tree remove', async () => {
  const command = await commandOn(['bob Viewer /orgs/a/files/x', 'bob Viewer /orgs/c']);
  const paths = async () => (await command.json('acl list')).map(({ path }) => path);
  await command.ok('tree move /orgs/a /orgs/b');
  expect(await paths()).toEqual(['/orgs/b/files/x', '/orgs/c']);
  expect(await command('tree move /orgs/b /orgs/c')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('in use'),
  });
  await command.ok('tree remove /orgs/b');
  expect(await paths()).toEqual(['/orgs/c']);
  expect((await command('tree remove /orgs/b')).stderr).toContain('no entry, link or policy names /orgs/b');
});

test('--groups describes the caller, and a misspelt group is an error', async () => {
  const command = await commandOn(['* Viewer /orgs', '@staff NoAccess /orgs/hr', '@staff Editor /orgs/a']);
  const lines = ['/orgs/a write --groups staff', '/orgs/hr read --groups staff', '/orgs/hr read --groups staf'];
  const results = await Promise.all(lines.map((line) => command(`check zoe ${line}`)));
  expect(results.map(({ status }) => status)).toEqual([0, 1, 2]);
});

test('where-can lists the exceptions under what they are exceptions to', async () => {
  const policies = [policy('deny', ['/orgs/b/**']), policy('allow', ['/tickets/7'])];
  const { ok } = await commandOn(['bob Viewer /orgs', 'bob NoAccess /orgs/hr', 'bob Viewer /orgs/hr/docs'], {
    policies,
  });
  expect((await ok('where-can bob read')).trimEnd().split('\n')).toEqual([
    '/orgs and below',
    '  not /orgs/b and below',
    '  not /orgs/hr and below',
    '    /orgs/hr/docs and below',
    '/tickets/7',
  ]);
});

test.each(['json', 'yaml'])('a %s document keeps paths, delegation and expiries', async (format) => {
  const { ok } = await commandOn([{ path: '/orgs/M~FCller', subject: 'bob', role: 'Viewer', expires: SOON }]);
  const file = join(tempFolder(), `export.${format}`);
  writeFileSync(file, await ok(`export --format ${format}`));
  const copy = shell(await sqlite.place());
  await copy.ok(`import ${file}`);
  const { engine } = await opened(copy.location);
  expect([engine.model.paths, engine.model.delegation, engine.entries()[0].expires]).toEqual([
    model.paths,
    'share',
    SOON,
  ]);
  expect((await permtree(['--config', file, 'check', 'bob', '/orgs/Müller/doc', 'read'])).status).not.toBe(0);
});

test('a path with an invisible character can be typed as it is shown', async () => {
  const { ok } = await commandOn(['bob Viewer /orgs/a~u202E~5Cu~7B41~7D']);
  const shown = (await ok('where-can bob read')).split(' ')[0];
  expect([shown, await ok(`check bob ${shown} read`)]).toEqual([
    String.raw`/orgs/"a\u{202e}\\u{41}"`,
    expect.any(String),
  ]);
});
