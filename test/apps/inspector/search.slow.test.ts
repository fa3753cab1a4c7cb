import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hasBrowser, inspected, search, shows, visit } from './browser.js';

const USER_CFG = `
user:joann@pve:1:0:
user:bob@pve:1:0:
user:bob@pam:1:0:
token:bob@pve!ci:0:1:
group:ops-admins:::
acl:1:/storage/db:bob@pve:PVEAuditor:
acl:1:/pool/db-1:bob@pve:PVEAuditor:
acl:1:/vms/1001:bob@pve:PVEAuditor:
`;
const NAMES = [...Array.from({ length: 9 }, (_, at) => `db-0${at + 1}`), 'db', 'twin', 'twin'];
const idOf = (at) => `ab0000${10 + at}-0000-4000-8000-000000000001`;

const proxmox = async (hash) => visit(`${await inspected(['--config', '-'], USER_CFG)}#${hash}`);
const options = (page) => page.getByRole('listbox').getByRole('option');

/** The example, with VMs called NAMES. */
async function ovirt(hash) {
  const replies = JSON.parse(readFileSync('examples/ovirt/export.json', 'utf8'));
  const { vm: vms } = replies['/vms'];
  vms[1].name = 'other';
  vms.push(...NAMES.map((name, at) => ({ id: idOf(at), name, cluster: vms[0].cluster })));
  return visit(`${await inspected(['--model', 'ovirt', '--config', '-'], JSON.stringify(replies))}#${hash}`);
}

describe.skipIf(!hasBrowser)('a search', () => {
  test.each(['', 'view=why'])("does not take a user's name for part of another's, at #%s", async (hash) => {
    const page = await proxmox(hash);
    await search(page, 'User or token', 'ann@pve');
    await shows(page.getByRole('alert'), /unknown user or token 'ann@pve'/);
  });

  test.each([
    ['User or token', 'bob', 3],
    ['User or token', 'ann', 1],
    ['User or token', 'ci', 1],
    ['Go to a path', '100', 1],
    ['As if also in group', 'ops', 1],
  ])('for %s %j selects nothing on Enter, and suggests %i', async (label, typed, count) => {
    const page = await proxmox('subject=root@pam');
    await search(page, label, typed);
    await expect.poll(() => options(page).count()).toBe(count);
    expect(page.url()).toMatch(/#subject=root@pam$/);
  });

  test('takes an exact name, and suggests it first', async () => {
    for (const [page, path] of [
      [await ovirt('view=path'), 'vm:db'],
      [await proxmox('view=path'), '/storage/db'],
    ]) {
      await page.getByRole('searchbox').fill('db');
      await shows(options(page).first(), new RegExp(`^${path}(?!-)`));
      await page.keyboard.press('Enter');
      await shows(page.getByRole('heading', { level: 2 }), new RegExp(`on ${path} ?$`));
    }
  });

  test('tells two VMs of one name apart, and the arrow keys or a click choose one', async () => {
    const page = await ovirt('subject=ann');
    await shows(page.locator('.tree'), new RegExp(`twin VM ${idOf(10)}.*twin VM ${idOf(11)}`));
    await search(page, 'Go to an object', 'twin');
    await shows(options(page), `${idOf(10)} VM twin in Default ${idOf(11)} VM twin in Default`);
    expect(page.url()).not.toContain('path=');
    for (const key of ['ArrowDown', 'ArrowDown', 'ArrowDown', 'ArrowUp']) await page.keyboard.press(key);
    await shows(page.locator('.match[aria-selected=true]'), idOf(11));
    await page.keyboard.press('Enter');
    await shows(page.locator('.selected'), idOf(11));
    await search(page, 'Go to an object', 'twin');
    await options(page).first().click();
    await shows(page.locator('.selected'), idOf(10));
  });
});

describe.skipIf(!hasBrowser)("oVirt's privileges", () => {
  test('are those that are held at first, and the others can be found', async () => {
    const page = await ovirt('subject=bob&path=web');
    const rows = page.locator('.privileges a');
    await shows(rows, /^ATTACH_DISK\W+granted here LOGIN\W+granted here RUN_VM\W+granted here STOP_VM\W+granted here$/);
    await page.getByLabel('Find a privilege').fill('delete_vm');
    await shows(rows, /^DELETE_VM – not held DELETE_VM_POOL – not held$/);
  });

  test('are folded where a change gives many', async () => {
    const changes = JSON.stringify([{ op: 'grant', path: 'web', subject: 'bob', role: 'SuperUser' }]);
    const page = await ovirt(new URLSearchParams({ view: 'try', changes }));
    const list = page.locator('.cards details').first();
    await shows(list, /^\+ gains \d\d privileges$/);
    await list.locator('summary').click();
    await shows(list.getByRole('listitem'), /DELETE_VM/);
  });
});
