import { join } from 'node:path';
import { expect, test } from 'vitest';
import { permtree, shell } from '../support/cli.js';
import { tempFolder } from '../support/stores.js';

async function explain(subject, text, ...options) {
  const { status, stdout, stderr } = await permtree([
    '--config',
    'examples/user.cfg',
    ...options,
    'explain',
    subject,
    text,
  ]);
  return [status, stdout + stderr];
}

const PLAIN = 'Permission check failed (/vms/200, VM.Audit)';
const logged = (call, status) =>
  `::ffff:192.0.2.9 - dev1@pve [01/01/2030:00:00:00 +0000] "${call} HTTP/1.1" ${status} -`;

test.each([
  `Error: error reading VM: received an HTTP 403 response - Reason: ${PLAIN}`,
  `╷\n│ Error: 403 Permission check failed\n│ (/vms/200,\n│ VM.Audit)\n╵`,
  `\x1b[31mfatal: Permission check \x1b[0mfailed (/vms/200, VM.Audit)`,
  JSON.stringify({ message: `${PLAIN}\n` }).replaceAll('/', '\\/'),
  JSON.stringify(JSON.stringify({ body: PLAIN })).replaceAll('(', '\\\\u0028'),
  `500 unable to create VM 200 - 403 ${PLAIN}\r\n${PLAIN}`,
  'Permission check failed (/vms/20\n0, VM.Audit)',
  'Permission check failed (/vms/200, VM.Au\r\ndit)',
  '==> proxmox-iso.a: Permission check failed\n==> proxmox-iso.a: (/vms/200, VM.Audit)',
  '/vms/200 VM.Audit',
  ' (/vms/200, VM.Audit)\n',
  "['perm','/vms/200',['VM.Audit']]",
  'Check: ["perm","/vms/200",["VM.Audit"]] is required',
])('%j is explained as the path and privilege are', async (text) => {
  const { stdout } = await permtree(['--config', 'examples/user.cfg', 'explain', 'dev1@pve', '/vms/200', 'VM.Audit']);
  expect(await explain('dev1@pve', text)).toEqual([1, stdout]);
});

test.each([
  [
    "500 only root can set 'hostpci0' config for non-mapped devices",
    1,
    /No grant and no token helps.*resource mapping/s,
  ],
  ['500 only root can set \\u0027usb1\\u0027 config for real devices', 1, /resource mapping/],
  ["only root can set 'args' config", 1, /to set 'args'\. No grant and no token helps/],
  ['Only root can pass arbitrary filesystem paths. at line 1', 1, /'import' volume/],
  ['{"errors":{"skiplock":"Only root may use this option."},"data":null}', 1, /the parameter 'skiplock'/],
  ["400 Parameter verification failed. hostpci1: only root@pam can set 'romfile' option", 1, /the option 'romfile'/],
  [
    'Permission check failed (changing feature flags (except nesting) is only allowed for root@pam)',
    1,
    /'nesting' alone/,
  ],
  ['Permission check failed (mount point type bind is only allowed for root@pam)', 1, /volume on a storage/],
  ["URI '/access/password' not available with API token, need proper ticket", 1, /tokens cannot call this/],
  [
    "Permission check failed (/, Sys.Modify for modifying tag 'prod')",
    1,
    /lacks Sys\.Modify on \/.*the tag 'prod'.*Fix: /s,
  ],
  ["Permission check failed (pool 'gone' does not exist)", 1, /Fix: {2}pveum pool add gone/],
  ["Permission check failed (pool 'dev' does not exist)", 1, /out of date/],
  ['500 missing privileges to access nas:snippets/a.yaml', 1, /lacks Datastore\.Allocate on \/storage\/nas/],
  ['missing privileges to access nas:vm-200-disk-0', 1, /Missing:.*VM\.Config\.Disk on \/vms\/200.*Fix: /s],
  ["400 invalid privilege 'VM.Monitor'", 1, /PVE 9 removed it.*VM\.GuestAgent.*--pve 8/],
  ["invalid privilege 'VM.GuestAgent.Audit'", 1, /a PVE 9 privilege/],
  ["invalid privilege 'VM.Adit'", 1, /did you mean 'VM\.Audit'/],
  [
    'permissions that are missing: [Sys.Console VM.Monitor]',
    1,
    /VM\.Monitor, which cannot be granted.*lacks Sys\.Console on \/.*client's own check/s,
  ],
  ['missing: [Sys.Console, Sys.Audit]', 1, /lacks Sys\.Console.*lacks Sys\.Audit.*client's own check/s],
  ["['perm', '/vms/200', ['VM.Audit', 'VM.Console'], any => 1]", 0, /Any one of/],
  ["['perm','/vms/200',['VM.Audit','VM.Console']]", 1, /lacks VM\.Audit/],
  ['["or",["perm","/",["Sys.Audit"]],["perm","/vms/200",["VM.Console"]]]', 0, /^ALLOWED/],
  ['["perm","/vms/{vmid}",["VM.Audit"]]', 2, /has \{vmid\} in its path/],
  ['Permission check failed (/vms/100, VM.Audit)', 0, /client's own, or this config out of date/],
  [`Permission check failed (/vms/100, VM.Audit)\n${PLAIN}`, 1, /^ALLOWED.*\nDENIED/s],
  [logged('GET /api2/json/nodes/n1/qemu/200/config', 403), 1, /may not call GET .*config/],
  [logged('GET /api2/json/nodes/n1/qemu/100/config', 403), 0, /^ALLOWED.*out of date/s],
  [logged('POST /api2/json/nodes/n1/vzdump', 403), 3, /^UNDECIDED.*no request bodies/s],
  ['PUT /nodes/n1/qemu/100/config memory=1', 1, /for memory: /],
  ['Permission check failed (/vms/100, VM.Audit)\nPermission check failed (/vm', 1, /^ALLOWED.*a further refusal/s],
  ['403 Permission check failed', 2, /create, restore or clone.*explain-call SUBJECT/],
  ['it failed on\nPOST /nodes/n1/qemu/100/status/start\nsomehow', 2, /names no cause/],
  ['595 no route to host', 2, /^error: that text names no cause\. Give (?!.*paste the refusal)/],
  ['/usr/bin/tofu failed\nsomehow', 2, /names no cause/],
  ['/var/log/x: only root can pass arbitrary filesystem paths', 1, /'import' volume/],
  [`${PLAIN}\n/vms/200 VM.Backup`, 1, /lacks VM\.Audit.*lacks VM\.Backup/s],
  [`${PLAIN}\n${logged('DELETE /api2/json/nodes/n1/qemu/200', 403)}`, 1, /lacks VM\.Audit.*may not call DELETE/s],
  [`${PLAIN}\nonly root can set 'args' config`, 1, /Fix: .*Afterwards, still: DENIED {2}root@pam only/s],
  ['/vms/100', 2, /one path and one privilege/],
])('%j exits with %i', async (text, status, output) => {
  expect(await explain('dev1@pve', text)).toEqual([status, expect.stringMatching(output)]);
});

test("on PVE 8, a client's VM.Monitor can be granted", async () => {
  expect(await explain('dev1@pve', 'missing: [VM.Monitor]', '--pve', '8')).toEqual([
    1,
    expect.stringContaining('--privs VM.Monitor'),
  ]);
});

test('the text may come from standard input, and several causes give one answer each', async () => {
  const args = ['--config', 'examples/user.cfg', 'explain', 'dev1@pve', '-', '--output-format', 'json'];
  const { stdout } = await permtree(args, `${PLAIN}\nonly root can set 'args' config`);
  expect(JSON.parse(stdout)).toMatchObject({
    allowed: false,
    answers: [{ privilege: 'VM.Audit' }, { reason: 'root-only' }],
  });
});

async function storeFrom(source) {
  const store = shell(join(tempFolder(), 'permtree.db'));
  await store.ok(`import ${source}`);
  return store;
}

test.each([
  ['that need one new role', 'dev1@pve', '/vms/300 VM.Migrate\n/vms/301 VM.Migrate'],
  ['on a path and below it', 'joe@pve', '/vms/300 Sys.Modify\n/vms Sys.Console\n/ Sys.Modify'],
  ['under one NoAccess', 'dev1@pve', '/vms/101 VM.Migrate\n/vms/101 VM.Clone'],
  ['of a separated token', 'joe@pve!monitoring', '/nodes/a Sys.Modify\n/nodes/b Sys.Modify'],
  ['of a user who is not stored', 'new@pve --groups developers', '/vms/300 VM.Migrate\n/vms/301 VM.Migrate'],
  [
    'of calls that lack one pool',
    'dev1@pve',
    'POST /nodes/n1/qemu vmid=300 pool=a\nPOST /nodes/n1/qemu vmid=301 pool=a',
  ],
])('refusals %s get one script, which runs and ends them', async (_, subject, text) => {
  const store = await storeFrom('examples/user.cfg');
  const { status, stdout } = await store(`explain ${subject} -`, text);
  expect([status, stdout.match(/^Fix: /gm).length]).toEqual([1, 1]);
  await store.ok(...stdout.match(/(?<=^(?:Fix:| {4}) {2}pveum ).*/gm));
  expect((await store(`explain ${subject} -`, text)).status).toBe(0);
});

test.each([
  ['opennebula', 'bob', '/VM/12 ADMIN\n/IMAGE/2 ADMIN'],
  ['ovirt', 'bob', '/web DELETE_VM\n/web EDIT_VM_PROPERTIES\n/db DELETE_VM'],
  ['vergeos', 'ann', '/vms/7 delete\n/vms/8 delete\n/vms/8 modify'],
])("in %s, the one fix is a list of the system's own changes", async (system, subject, text) => {
  const store = await storeFrom(`--model ${system} examples/${system}`);
  const { answers, fix } = JSON.parse((await store(`explain ${subject} - --output-format json`, text)).stdout);
  expect(answers.filter((each) => each.fix)).toEqual([]);
  expect((await store('apply -', JSON.stringify(fix.changes))).stderr).toBe('');
  expect((await store(`explain ${subject} -`, text)).status).toBe(0);
});
