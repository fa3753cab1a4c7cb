import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { generateEstate } from '../../../bench/estate.js';
import { formatUserCfg, parseUserCfg, proxmox } from '../../../src/index.js';
import { permtree } from '../../support/cli.js';
import { opened, tempFolder } from '../../support/stores.js';
import { fill, PASSWORD, ROOT, SECRET, serverOn } from '../server/servers.js';
import { explanation, hasBrowser, inspected, pick, row, search, shows, tab, visit } from './browser.js';

const MARKUP = '</script><img src=x onerror=alert(1)><!--';
const CONFIG = `${readFileSync('examples/user.cfg', 'utf8')}
user:<b>eve@pve:1:0::::${MARKUP}:JBSWY3DPEHPK3PXP:
token:<b>eve@pve!idle:0:1:${MARKUP}:
token:root@pam!all:0:0:
acl:1:/pools/dev:<b>eve@pve:PVEVMUser:
`;

async function served() {
  const site = await serverOn(
    await fill(await opened(':memory:'), { model: proxmox, config: parseUserCfg(CONFIG).config }),
  );
  return { ...site, url: await site.app.listen({ host: '127.0.0.1', port: 0 }) };
}

async function signIn(page, user, password = PASSWORD) {
  await page.getByLabel('User or token').fill(user);
  await page.getByLabel('Password or secret').fill(password);
  await page.keyboard.press('Enter');
}

const SOURCES = {
  'a file': async () => visit(await inspected(['--config', '-'], CONFIG)),
  async 'the server'() {
    const page = await visit((await served()).url);
    await signIn(page, 'ann@pve');
    await page.getByRole('button', { name: 'Sign out' }).waitFor();
    return page;
  },
};

describe.skipIf(!hasBrowser).each(Object.keys(SOURCES))('from %s', (source) => {
  test('the tree shows what is granted, inherited, pooled and blocked, and a token beside its user', async () => {
    const page = await SOURCES[source]();
    await search(page, 'User or token', 'dev1');
    await shows(row(page, '/vms/200'), /granted here PowerOnly 2 privileges/);
    await shows(row(page, '/vms/100'), /through a pool PVEVMUser/);
    await shows(row(page, '/vms/101'), /blocked/);
    await pick(page, 'User or token', 'metrics exporter');
    await search(page, 'Go to a path', '/vms/555');
    await shows(page.locator('.head'), /joe@pve!monitoring joe@pve$/);
    await shows(row(page, '/vms/555'), /inherited PVEAuditor.*inherited PVEVMAdmin/);
  });

  test("a pasted error or call gets the command's answer, and stays out of the URL", async () => {
    const page = await SOURCES[source]();
    await tab(page, 'Why the 403?');
    await search(page, 'User or token', 'dev1');
    const box = page.getByLabel('An error, a line of access.log, or a call');
    for (const text of [
      '│ 403 Permission check failed\n│ (/vms/200, VM.Audit)',
      '/vms/100 VM.PowerMgmt',
      'Permission check failed (/vms/300, VM.Migrate)\nPermission check failed (/vms/301, VM.Migrate)',
      'PUT /nodes/n1/qemu/100/config memory=1 cipassword=hunter22',
      `Permission check failed (${MARKUP.replace(/[()]/g, '')} is only allowed for root@pam)`,
    ]) {
      await box.fill(text);
      const { stdout } = await permtree(['--config', '-', 'explain', 'dev1@pve', text], CONFIG);
      await expect.poll(() => page.locator('.answer').allTextContents()).toEqual([stdout]);
    }
    await box.fill('/vms/300 VM.Migrate\n/vms/301 VM.Migrate');
    await shows(page.locator('.commands'), /^pveum role add (?!.*role add).*\/vms\/300.*\/vms\/301 [^/]*Copy$/);
    await box.fill('something broke');
    await shows(page.getByRole('alert'), /names no cause/);
    expect(page.url()).toMatch(/#view=why&subject=dev1@pve$/);
  });

  test('a privilege opens its explanation, the fix can be copied, and the URL keeps the selection', async () => {
    const page = await SOURCES[source]();
    await search(page, 'User or token', 'dev1');
    await page.getByRole('link', { name: '/vms/101' }).click();
    await page.getByRole('link', { name: 'VM.Console' }).click();
    await shows(explanation(page), /Denied.*cancelled by NoAccess for @developers.*stays in force for everyone else/);
    await page.reload();
    await explanation(page).getByRole('button', { name: 'Copy' }).click();
    await shows(explanation(page), /Copied/);
    expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(
      /^pveum acl modify \/vms\/101 --users dev1@pve /m,
    );
  });

  test('a path shows who can do what there', async () => {
    const page = await SOURCES[source]();
    await tab(page, 'Paths');
    await search(page, 'Path', '/vm/100');
    await shows(page.getByRole('alert'), /did you mean '\/vms\/100'/);
    await search(page, 'Path', '100');
    await shows(
      page.locator('.cards'),
      /^ann@pve root@pam root@pam!all All 47 privileges joe@pve VM.Allocate.* dev1@pve VM.Audit.* joe@pve!monitoring VM.Audit, VM.GuestAgent.Audit$/,
    );
    await page.getByLabel('Only who holds').selectOption('VM.Migrate');
    await expect.poll(() => page.locator('.cards > li').count()).toBe(2);
  });

  test('each finding leads to its place, and markup stays text', async () => {
    const page = await SOURCES[source]();
    await tab(page, 'Findings');
    await shows(page.locator('.filters'), /all \(3\)/);
    await page.getByRole('link', { name: 'Show <b>eve@pve on /pools/dev' }).click();
    await shows(row(page, '/pools/dev'), /granted here PVEVMUser/);
    await shows(page.locator('.account'), MARKUP);
    expect(await page.locator('img, .account b').count()).toBe(0);
  });

  test('a grant and a revoke can be tried, and nothing is saved', async () => {
    const page = await SOURCES[source]();
    const tryChange = async (op, role, subject, path) => {
      await page.locator('[name=op]').selectOption(op);
      await page.locator('[name=role]').selectOption(role);
      await page.getByLabel('User, token or @group').fill(subject);
      await page.getByLabel('On path').fill(path);
      await page.getByRole('button', { name: 'Try it' }).click();
    };
    await tab(page, 'Try a change');
    await tryChange('revoke', 'NoAccess', '@developers', '/vms/101');
    await shows(page.getByRole('region', { name: 'Effect' }), /dev1@pve on \/vms\/101 \+ gains VM.Audit/);
    await tryChange('grant', 'PowerOnly', 'joe@pve', '/vms/7000');
    await shows(page.getByRole('region', { name: 'Effect' }), /joe@pve!monitoring on \/vms\/7000 − loses VM.Audit/);
    await tryChange('grant', 'PowerOnly', 'jeo@pve', '/vms');
    await shows(page.getByRole('alert'), /did you mean 'joe@pve'/);
    await tryChange('revoke', 'PVEVMUser', 'dev1@pve', '/vms/100');
    await shows(page.getByRole('alert'), /has no entry/);
    expect(await page.locator('.changes li').count()).toBe(2);
    await tab(page, 'Users and tokens');
    await search(page, 'User or token', 'dev1');
    await shows(row(page, '/vms/101'), /blocked/);
  });
});

describe.skipIf(!hasBrowser)('the page', () => {
  test('without a config, it takes the example, pasted text or a dropped file', async () => {
    const page = await visit(await inspected([]));
    await page.getByRole('button', { name: 'Open the example' }).click();
    await shows(page.getByRole('main'), /joe@pve!monitoring/);
    await page.getByRole('button', { name: 'Open another' }).click();
    for (const [text, shown] of [
      ['<html>', /not a user\.cfg/],
      ['user:pasted@pve:1:0:', /pasted@pve root@pam/],
    ]) {
      await page.getByLabel('Pasted text').fill(text);
      await page.getByRole('button', { name: 'Open the pasted text' }).click();
      await shows(page.getByRole('main'), shown);
    }
    await page.getByRole('button', { name: 'Open another' }).click();
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(['user:a@pve:1:0:\nacl:1:/:a@pve:PVEAuditer:'], 'user.cfg'));
      return transfer;
    });
    await page.getByLabel('Pasted text').dispatchEvent('drop', { dataTransfer });
    await tab(page, 'Findings');
    await shows(page.locator('.cards'), /unknown-role line 2/);
  });

  test('it works by keyboard alone, in the dark, in a narrow window', async () => {
    const page = await visit(await inspected(['--config', '-'], CONFIG), {
      colorScheme: 'dark',
      viewport: { width: 360, height: 700 },
    });
    const focused = () =>
      page.evaluate(() => document.activeElement.labels?.[0]?.textContent ?? document.activeElement.textContent);
    const tabTo = async (text) => {
      for (let presses = 0; presses < 60 && !(await focused()).startsWith(text); presses++)
        await page.keyboard.press('Tab');
    };
    await page.getByRole('searchbox').waitFor();
    await tabTo('User or token');
    await page.keyboard.type('joe@pve!monitoring\n');
    for (const [text, shown] of [
      ['/vms', 'Path'],
      ['VM.Allocate', 'not held'],
    ]) {
      await shows(page.getByRole('main'), shown);
      await tabTo(text);
      await page.keyboard.press('Enter');
    }
    await expect.poll(focused).toMatch(/Denied/);
    const look = () => [document.documentElement.scrollWidth, getComputedStyle(document.body).backgroundColor];
    expect(await page.evaluate(look)).toEqual([360, 'rgb(20, 23, 28)']);
    await page.keyboard.press('Escape');
    await expect.poll(focused).toMatch(/^VM\.Allocate/);
  });

  test.each([
    ['opennebula', 'users.xml resources.xml acl.xml', '2', '/IMAGE/2', 'ADMIN'],
    ['ovirt', 'export.json', 'ann@example.com', '/aa000001-0000-4000-8000-000000000001', 'DELETE_VM'],
    ['vergeos', 'cloud.json', 'ann', '/vms/7', 'delete'],
    ['openidcs', 'world.yaml', 'rita', 'vm:prod-db', 'vm:power'],
  ])('it works for %s', async (model, files, subject, path, privilege) => {
    const url = await inspected([
      '--model',
      model,
      ...files.split(' ').flatMap((file) => ['--config', `examples/${model}/${file}`]),
    ]);
    const page = await visit(`${url}#${new URLSearchParams({ subject, path, privilege })}`);
    await shows(explanation(page), /Denied.*The smallest fix/);
    for (const [name, shown] of [
      ['Objects', /Who can do what on/],
      ['Findings', /all \(|Nothing was found/],
      ['Try a change', /Nothing is saved/],
    ]) {
      await tab(page, name);
      await shows(page.getByRole('main'), shown);
    }
    // There a role is given to a user as a whole.
    if (model === 'openidcs') await page.getByLabel('On path').fill('/');
    await page.getByRole('button', { name: 'Try it' }).click();
    await shows(page.getByRole('region', { name: 'Effect' }), /permtree acl modify/);
  });

  test('on the medium estate it draws only a small part of the tree', async () => {
    const userCfg = formatUserCfg(generateEstate('medium').config);
    const url = await inspected(['--config', '-'], userCfg);
    const page = await visit(`${url}#subject=user1@pve&path=/vms/40000&privilege=Sys.Modify`);
    await shows(explanation(page), /The smallest fix/);
    expect(await page.locator('*').count()).toBeLessThan(3000);
    expect(statSync(fileURLToPath(url)).size).toBeLessThan(500_000 + JSON.stringify(userCfg).length);
  });

  test('from the server it follows the store, and shows nothing to those who may not audit', async () => {
    const { url, call, store } = await served();
    const page = await visit(`${url}#subject=dev1@pve`);
    await signIn(page, 'ann@pve', 'wrong');
    await shows(page.getByRole('alert'), /authentication failure/);
    await signIn(page, 'joe@pve!monitoring', SECRET);
    await shows(page.getByRole('alert'), /takes Sys\.Audit on \/access/);
    await signIn(page, 'ann@pve');
    await shows(row(page, '/vms/101'), /blocked/);
    await store.commit([{ op: 'revoke', path: '/vms/101', subject: '@developers', role: 'NoAccess' }]);
    await shows(row(page, '/vms/101'), /through a pool/);
    await call('PUT /api2/json/access/users/ann@pve', ROOT, { enable: 0 });
    await shows(page.getByRole('main'), /^Sign in/);
  });
});

describe.skipIf(!hasBrowser)('a page from the server', () => {
  const CONFIG_URL = '**/inspector/config';
  async function signedIn() {
    const site = await served();
    const page = await visit(`${site.url}#subject=dev1@pve`);
    await signIn(page, 'ann@pve');
    await shows(row(page, '/vms/101'), /blocked/);
    return { ...site, page };
  }

  test.each([
    ['is down', (route) => route.abort()],
    ['hangs', () => {}],
  ])('loses the config at sign-out, in every tab, while the server %s', async (_, handle) => {
    const { page, url } = await signedIn();
    const other = await page.context().newPage();
    await other.goto(`${url}#subject=dev1@pve`);
    await shows(row(other, '/vms/101'), /blocked/);
    await page.context().route(CONFIG_URL, handle);
    await page.getByRole('button', { name: 'Sign out' }).click();
    for (const each of [page, other]) {
      await shows(each.getByRole('main'), /^Sign in/);
      expect(each.url() + (await each.innerText('body'))).not.toContain('dev1');
    }
  });

  test.each([
    ['hangs', () => {}],
    ['sends a config that the page cannot read', (route) => route.fulfill({ json: { model: 'newer' } })],
  ])('warns while the server %s, and catches up afterwards', async (_, handle) => {
    const { page, store } = await signedIn();
    let isFaulty = true;
    await page.route(CONFIG_URL, (route) => (isFaulty ? handle(route) : route.continue()));
    await shows(page.getByRole('alert'), /out of date/);
    await store.commit([{ op: 'revoke', path: '/vms/101', subject: '@developers', role: 'NoAccess' }]);
    isFaulty = false;
    await shows(row(page, '/vms/101'), /through a pool/);
    expect(await page.getByRole('alert').count()).toBe(0);
  });

  test("warns if the browser's clock is wrong", async () => {
    const { page } = await signedIn();
    await page.clock.setSystemTime(Date.now() - 3_600_000);
    await shows(page.getByRole('alert'), /clock differs/);
  });
});

test('`inspect` makes an earlier page private before it writes over it', async () => {
  const file = join(tempFolder(), 'page.html');
  writeFileSync(file, '');
  chmodSync(file, 0o644);
  await permtree(['--config', 'examples/user.cfg', 'inspect', '--output', file]);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('the page is small, and has no second-factor key, even from a line that is misread', async () => {
  const page = readFileSync(
    fileURLToPath(await inspected(['--config', '-'], `${CONFIG}user:x@pve:1:0::::a:b:KRSXG5CTMVRXEZLU:`)),
    'utf8',
  );
  expect([page.length < 500_000, /JBSWY3|KRSXG5/.test(page), page.includes(MARKUP)]).toEqual([true, false, false]);
});

test('the server gives no key, and names only to those who may list the users', async () => {
  const { call, store } = await served();
  const configFor = async (headers) => (await call('GET /inspector/config', headers)).text;
  await store.commit(
    ['joe@pve', 'joe@pve!monitoring'].map((subject) => ({
      op: 'grant',
      path: '/access',
      subject,
      role: 'PVEAuditor',
      propagate: false,
    })),
  );
  const [full, bare] = [
    await configFor(ROOT),
    await configFor({ authorization: `Bearer joe@pve!monitoring=${SECRET}` }),
  ];
  const has = (text) => ['PowerOnly', 'Runs the guests', 'JBSWY3', 'sha256'].map((part) => text.includes(part));
  expect([has(full), has(bare), (await call('GET /inspector/config')).status]).toEqual([
    [true, true, false, false],
    [true, false, false, false],
    401,
  ]);
});

test('`inspect` does not write over a config', async () => {
  const file = join(tempFolder(), 'user.cfg');
  writeFileSync(file, CONFIG);
  expect((await permtree(['--config', file, 'inspect', '--output', file])).stderr).toContain(
    'it exists, and is not a page',
  );
  expect(readFileSync(file, 'utf8')).toBe(CONFIG);
});
