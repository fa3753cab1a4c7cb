import { describe, expect, test } from 'vitest';
import { explanation, hasBrowser, inspected, search, shows, tab, visit } from './browser.js';

describe.runIf(hasBrowser).each([
  ['opennebula', 'bob', /IMAGE resource type.* VM resource type.*web\S* VM/, '/VM/12', 'ADMIN', /oneacl create/],
  ['ovirt', 'bob', /System system.* data centre .* cluster .*web VM/, 'web', 'DELETE_VM', /curl .*permissions/],
  ['vergeos', 'ann', /cloud cloud.*users table.*ann user/, '/vms/7', 'delete', /curl .*permissions/],
  ['openidcs', 'rita', /OpenIDCS system.*docker-01 host.*prod-db VM/, 'vm:prod-db', 'vm:power', /In OpenIDCS/],
])('%s', (system, user, tree, object, privilege, fix) => {
  test("the page has the system's own tree, names and fixes", async () => {
    const page = await visit(await inspected(['--model', system, '--config', `examples/${system}`]));
    await search(page, 'User or token', user);
    await shows(page.locator('.tree .place'), tree);
    expect(await page.innerText('.tree')).not.toMatch(/[\da-f]{8}-[\da-f]{4}|\.exempt|\/acl\//);

    await page.evaluate(
      (hash) => (location.hash = hash),
      `${new URLSearchParams({ subject: user, path: object, privilege })}`,
    );
    await shows(explanation(page), /Denied/);
    await shows(explanation(page), fix);
    await tab(page, 'Objects');
    await shows(page.locator('main'), /Who can do what on/);
  });
});

test.runIf(hasBrowser)('a tried grant does what it would in a store', async () => {
  const url = await inspected(['--model', 'ovirt', '--config', 'examples/ovirt']);
  const grant = { op: 'grant', path: 'web', subject: 'ann', role: 'UserVmManager' };
  const trying = (change) => visit(`${url}#${new URLSearchParams({ view: 'try', changes: JSON.stringify([change]) })}`);
  await shows(
    (await trying(grant)).getByRole('region', { name: 'Effect' }),
    /ann@example.com.*on vm:web.*gains.*DELETE_VM/,
  );
  await shows(
    (await trying({ ...grant, propagate: false })).locator('main'),
    /always reaches all that is in its object/,
  );
});
