import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { permtree } from '../../support/cli.js';
import { tempFolder } from '../../support/stores.js';
import { explanation, hasBrowser, inspected, row, shows, tab, visit } from './browser.js';

const KEY = 'JBSWY3DPEHPK3PXP';
const SECRET = '0b1c2d3e-4f50-4617-8899-aabbccddeeff';
const USER_CFG = `user:ann@pve:1:0:::::${KEY}:
# ${KEY}
user:old@pve:1:1000:
user:a@pve:1:0::::it's:the users' pc:${KEY}:
user:b@pve:1:${KEY}:
${KEY}:
group:g:ann@pve::user:c@pve:1:0:::::${KEY}:
role:Power:VM.PowerMgnt,VM.Audit:
acl:1:/vms:ann@pve:Power,PVEAuditer:
acl:1:/vm/100:ann@pve:Power:
acl:1:/vms:ann@pve!ci=${SECRET}:Power:
`;
const DOCUMENT = `model: proxmox
users:
  - id: ann@pve
  - id: old@pve
    expires: 1000
entries:
  - { path: /vm/100, subject: ann@pve, role: PVEAuditor }
`;

function policyFile(when) {
  const file = join(tempFolder(), 'policies.json');
  const policy = { id: 'no', effect: 'deny', subjects: ['ann@pve'], paths: ['/vms'], privileges: ['VM.Audit'] };
  writeFileSync(file, JSON.stringify([{ ...policy, conditions: when }]));
  return file;
}

describe.skipIf(!hasBrowser)('a page from `inspect`', () => {
  test.each([
    ['a user.cfg', USER_CFG, () => []],
    ['a user.cfg with policies', USER_CFG, () => ['--policies', policyFile({ mfa: false })]],
    ['a document', DOCUMENT, () => []],
  ])("of %s has the command line's notes and line numbers, and no secret", async (_, text, more) => {
    const args = ['--config', '-', ...more()];
    const url = await inspected(args, text);
    expect(readFileSync(fileURLToPath(url), 'utf8')).not.toMatch(new RegExp(`${KEY}|${SECRET}`));

    const page = await visit(`${url}#subject=ann@pve&view=why`);
    await page.getByRole('textbox', { name: 'An error' }).fill('/vms/100 VM.PowerMgmt');
    const { stdout } = await permtree([...args, 'explain', 'ann@pve', '/vms/100', 'VM.PowerMgmt'], text);
    await expect.poll(() => page.locator('.answer').allTextContents()).toEqual([stdout]);

    const findings = JSON.parse((await permtree([...args, 'lint', '--output-format', 'json'], text)).stdout);
    await tab(page, 'Findings');
    await expect
      .poll(async () => (await page.locator('.cards h3').allInnerTexts()).sort())
      .toEqual(findings.map(({ code, line }) => `${code} line ${line}`).sort());
  });

  test('names a misspelt privilege in the explanation, and why a line is misread', async () => {
    const url = await inspected(['--config', '-'], USER_CFG);
    const page = await visit(`${url}#subject=ann@pve&path=/vms/100&privilege=VM.PowerMgmt`);
    await shows(explanation(page), /Line 8 gives less than it seems.*VM\.PowerMgnt/);
    await tab(page, 'Findings');
    await shows(page.locator('.cards'), /line 4 text after the last field dropped: '\.\.\.' \(in a comment/);
  });

  test("has the importer's warnings, and says when it was made", async () => {
    const files = ['users', 'resources'].flatMap((name) => ['--config', `examples/opennebula/${name}.xml`]);
    const page = await visit(await inspected(['--model', 'opennebula', ...files]));
    await shows(page.getByRole('main'), /the export has no ACL_POOL/);
    await shows(page.locator('.source'), /as of \d{4}-/);
  });

  test("follows the clock into a policy's hours", async () => {
    const url = await inspected(['--config', '-', '--policies', policyFile({ time: { hour: [18, 24] } })], USER_CFG);
    const page = await visit(`${url}#subject=ann@pve`);
    await page.clock.setSystemTime(new Date('2100-01-01T17:50:00Z'));
    await page.reload();
    await shows(row(page, '/vms'), /granted here/);
    await page.clock.setSystemTime(new Date('2100-01-01T18:00:01Z'));
    await shows(row(page, '/vms'), /blocked/);
  });
});
