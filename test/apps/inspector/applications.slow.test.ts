import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { renderPage } from '../../../src/apps/inspector/page.js';
import { buildPayload } from '../../../src/apps/inspector/payload.js';
import { Engine, segment } from '../../../src/index.js';
import { tempFolder } from '../../support/stores.js';
import { server } from '../server/servers.js';
import { contentsWith, entry, tenants } from '../server/tenants.js';
import { explanation, hasBrowser, pick, row, search, shows, tab, visit } from './browser.js';

const MARKUP = '<img src=x onerror=alert(1)>/\u202e';
const UUID = '7240d0db-8ff0-41ec-98b2-34a096273b92';
const MÜLLER = `/orgs/${segment('Müller & Co')}`;
const SOON = Date.parse('2100-01-01T00:00:00Z') / 1000;
const ENTRIES = [
  entry(MÜLLER, 'ann', 'Editor'),
  entry(`${MÜLLER}/docs/${UUID}`, 'ann', 'NoAccess'),
  entry(`/orgs/${segment(MARKUP)}`, 'ann', 'Viewer'),
  entry('/tickets', 'bob', 'Viewer'),
  entry('/tickets/1', 'bob', 'Editor', SOON),
  entry('/tickets/2', 'bob', 'NoAccess', SOON),
  entry('/tickets/3', 'ann', 'Editor', 1_000_000_000),
  entry('/orgs/acme', '@staff', 'Editor'),
  entry('/orgs/acme/files/hr', '@contractors', 'NoAccess'),
];

const hashOf = (selection) => `#${new URLSearchParams(selection)}`;
const effect = (page) => page.getByRole('region', { name: 'Effect' });

function opened(selection, options) {
  const { model, config } = contentsWith(ENTRIES);
  const file = join(tempFolder(), 'page.html');
  writeFileSync(file, renderPage({ payload: buildPayload(new Engine(model, config), 'tenants') }));
  return visit(pathToFileURL(file).href + hashOf(selection), options);
}

async function served({ app }, selection) {
  return visit((await app.listen({ host: '127.0.0.1', port: 0 })) + hashOf(selection));
}

async function tryChange(page, op, { role, ...fields }) {
  await page.locator('[name=op]').selectOption(op);
  if (role) await page.locator('[name=role]').selectOption(role);
  for (const [name, text] of Object.entries(fields)) await page.locator(`[name=${name}]`).fill(text);
  await page.getByRole('button', { name: 'Try it' }).click();
}

describe.skipIf(!hasBrowser)('declared paths', () => {
  test("a segment is shown as its text, which stays text, and the fix has the engine's spelling", async () => {
    const page = await opened({ subject: 'ann', path: `${MÜLLER}/docs/${UUID}`, privilege: 'read' });
    await shows(row(page, MÜLLER), /\/orgs\/"Müller & Co" ● granted here Editor/);
    await shows(page.locator('.tree'), '/orgs/"<img src=x onerror=alert(1)>/\\u{202e}"');
    await shows(explanation(page).getByRole('table'), /\/orgs\/"Müller & Co" Editor for ann/);
    await shows(explanation(page).locator('pre'), `${MÜLLER}/docs/${UUID}`);
    expect(await page.locator('.tree').innerText()).not.toContain('~');
    await tab(page, 'Paths');
    await pick(page, 'Path', 'onerror');
    await shows(page.getByRole('heading', { level: 2 }), '"<img src=x onerror=alert(1)>/\\u{202e}"');
    expect(await page.locator('img').count()).toBe(0);
  });

  test('segments that run from right to left keep their order, also in a sentence', async () => {
    const page = await opened({ subject: 'ann', path: '/orgs/acme/files/אב/גד', privilege: 'read' });
    const sentence = explanation(page).locator('p').first();
    const [first, second] = await Promise.all(
      ['"אב"', '"גד"'].map((text) => sentence.getByText(text, { exact: true }).first().boundingBox()),
    );
    expect(first.x).toBeLessThan(second.x);
  });

  test.each([
    ['/orgs/Müller & Co/files/a b', /"Müller & Co"\/files\/"a b" .* ann ann!own read, write/],
    ['/orgs/"Müller & Co"/files/"a/b"', /"Müller & Co"\/files\/"a\/b" .* ann ann!own read, write/],
    [`${MÜLLER}/docs/${UUID.toUpperCase()}`, new RegExp(`docs/${UUID} (?!.* ann )`)],
    ['Müller & Co', /what on \/orgs\/"Müller & Co" Above/],
    ['/tickets/007', /a number in plain decimal/],
    ['/org/Müller', /'\/org\/Müller'.*did you mean 'orgs'/],
  ])('%s can be typed', async (typed, shown) => {
    const page = await opened({ view: 'path', path: '/tickets' });
    await search(page, 'Path', typed);
    await shows(page.getByRole('main'), shown);
  });
});

describe.skipIf(!hasBrowser)('expiry', () => {
  const SOURCES = {
    'a file': opened,
    'the server': async (selection) => served(await tenants(ENTRIES, { authenticate: () => 'root' }), selection),
  };

  test.each(Object.keys(SOURCES))(
    'from %s, an entry shows its expiry, and is gone when that passes',
    async (source) => {
      const page = await SOURCES[source]({ subject: 'bob', path: '/tickets/1', privilege: 'write' });
      await shows(row(page, '/tickets/1'), /granted here Editor .* Editor for bob expires 2100-01-01T00:00:00Z/);
      await shows(row(page, '/tickets/2'), /blocked.* NoAccess for bob expires 2100/);
      await shows(explanation(page), /Allowed.*it expires at 2100/);
      await page.clock.setFixedTime(SOON * 1000);
      await shows(explanation(page), /Denied.*expired at 2100/);
      await shows(row(page, '/tickets/1'), /inherited Viewer 1 privilege$/);
      expect(await row(page, '/tickets/2').count()).toBe(0);
    },
  );

  test('who holds what on a path follows the clock', async () => {
    const page = await opened({ view: 'path', path: '/tickets/1', privilege: 'write' });
    await shows(page.getByRole('main'), /Editor for bob expires 2100.* bob read, write$/);
    await page.clock.setFixedTime(SOON * 1000);
    await shows(page.getByRole('main'), /Above: \/ \/tickets root All 3 privileges$/);
  });

  test('an entry that has expired is not in the tree, cannot be revoked, and is a finding', async () => {
    const page = await opened({ subject: 'ann', path: '/tickets/3' });
    await shows(row(page, '/tickets/3'), /nothing$/);
    await tab(page, 'Try a change');
    await tryChange(page, 'revoke', { role: 'Editor' });
    await shows(page.getByRole('alert'), /has no entry/);
    await tab(page, 'Findings');
    await shows(page.locator('.cards'), /expired.*Show ann on \/tickets\/3/);
  });

  test('a Proxmox store keeps its expiry on the way to the page', async () => {
    const site = await server({ authenticate: () => 'root@pam' });
    await site.store.commit([{ op: 'grant', ...entry('/vms/700', 'ann@pve', 'PVEVMUser', SOON) }]);
    await shows(row(await served(site, { subject: 'ann@pve' }), '/vms/700'), /expires 2100/);
  });
});

describe.skipIf(!hasBrowser)('a trial', () => {
  test("grants until a time in UTC, whatever the browser's zone, and says what is left after it", async () => {
    const page = await opened({ view: 'try' }, { timezoneId: 'Asia/Tokyo' });
    const grant = { role: 'Viewer', subject: 'bob', path: '/orgs/Müller & Co' };
    await tryChange(page, 'grant', { ...grant, expires: '2001-01-01T00:00' });
    await shows(page.getByRole('alert'), /has passed/);
    await tryChange(page, 'grant', { ...grant, expires: '2100-01-01T00:00' });
    await shows(page.locator('.changes'), '"Müller & Co", until 2100-01-01T00:00:00Z');
    await shows(effect(page), /bob on \/orgs\/"Müller & Co" and below \+ gains read .*expires has Nobody gains/);
    await shows(effect(page), `--expire ${SOON}`);
  });

  test('shows what clearing an expiry does later', async () => {
    const page = await opened({ view: 'try', subject: 'bob', path: '/tickets/1' });
    await tryChange(page, 'grant', { role: 'Editor' });
    await shows(effect(page), /^Nobody.* now .*was until 2100\S+ is for good .*bob on \/tickets\/1 \+ gains write/);
  });

  test('moves and removes subtrees, in order, and saves nothing', async () => {
    const page = await opened({ view: 'try' });
    await tryChange(page, 'move', { path: '/orgs/Müller & Co', to: '/orgs/acme' });
    await shows(page.getByRole('alert'), /is in use/);
    await tryChange(page, 'removeTree', { path: '/orgs/acne' });
    await shows(page.getByRole('alert'), /no entry, link or policy names/);
    await tryChange(page, 'removeTree', { path: '/orgs/acme' });
    await shows(page.locator('.changes'), /remove \/orgs\/acme/);
    await tryChange(page, 'move', { path: '/orgs/Müller & Co', to: '/orgs/acme' });
    await shows(
      effect(page),
      new RegExp(`/orgs/acme and below \\(except /orgs/acme/docs/${UUID}\\) \\+ gains read, write`),
    );
    await shows(effect(page), /"Müller & Co" and below .*− loses read, write/);
    await shows(effect(page), `permtree tree remove /orgs/acme permtree tree move '${MÜLLER}' /orgs/acme`);
    await tab(page, 'Users and tokens');
    await search(page, 'User or token', 'ann');
    await shows(row(page, MÜLLER), /granted here Editor/);
  });

  test.each([
    [{ op: 'move', from: '/tickets' }, /does not hold a list/],
    [{ op: 'grant', ...entry('/tickets', 'ann', 'Viewer', 1e99) }, /'expires'/],
  ])('from a link with %j names the cause', async (change, cause) => {
    const page = await opened({ view: 'try', changes: JSON.stringify([change]) });
    await shows(page.getByRole('alert'), cause);
    await shows(page.getByRole('main'), /Nothing is saved/);
  });
});

describe.skipIf(!hasBrowser)('further groups', () => {
  test('count in the tree and the explanation, stay in the URL, and go with their user', async () => {
    const page = await opened({ subject: 'bob', path: '/orgs/acme/files/hr', privilege: 'write' });
    await shows(explanation(page), /Denied/);
    await search(page, 'As if also in group', 'staff');
    await shows(explanation(page), /Allowed.*Editor for @staff/);
    await pick(page, 'As if also in group', 'contr');
    await page.reload();
    await shows(row(page, '/orgs/acme/files/hr'), /blocked/);
    await page.getByRole('button', { name: 'Leave out contractors' }).click();
    await shows(row(page, '/orgs/acme/files/hr'), /inherited Editor/);
    await search(page, 'User or token', 'ann');
    await shows(page.locator('.head'), /ann$/);
    await shows(row(page, '/orgs/acme/files/hr'), /nothing$/);
  });

  test('are shown wherever they count', async () => {
    const page = await opened({ subject: 'bob', groups: '["staff"]', path: '/orgs/acme', privilege: 'write' });
    await shows(explanation(page), /Allowed as if also in staff/);
    await shows(page.locator('.head'), /bob as if also in staff/);
    await tab(page, 'Why the 403?');
    await page.getByRole('textbox').fill('/orgs/acme write');
    await shows(page.getByRole('main'), /As if also in: staff.*ALLOWED/);
    await page.getByRole('button', { name: 'Leave out staff' }).click();
    await shows(page.locator('.answer'), /^DENIED/);
  });

  test('can be given to a user who is not stored', async () => {
    const page = await opened({});
    await search(page, 'User or token', 'new@example.com');
    await shows(page.getByRole('alert'), /unknown user or token/);
    await page.getByRole('link', { name: 'from an identity provider' }).click();
    await shows(page.locator('.account'), /not stored/);
    await search(page, 'As if also in group', 'staff');
    await shows(row(page, '/orgs/acme'), /granted here Editor/);
    await row(page, '/orgs/acme').getByRole('link').click();
    await page.getByRole('link', { name: 'audit' }).click();
    await shows(explanation(page), /Denied.*permtree user add new@example.com permtree acl modify/);
  });

  test.each([
    ['bob', '["staf"]', /did you mean 'staff'/],
    ['bob', '"staff"', /a list of strings/],
    ['ann!own', '["staff"]', /like a token/],
  ])('a link that gives %s %s names the cause, and shows no tree', async (subject, groups, cause) => {
    const page = await opened({ subject, groups });
    await shows(page.getByRole('alert'), cause);
    expect(await page.locator('.tree').count()).toBe(0);
  });
});
