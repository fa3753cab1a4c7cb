// `who-can`, `where-can`, `diff` and `test`, on files and stores of every model.

import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { permtree, shell } from '../support/cli.js';
import { sqlite, tempFolder } from '../support/stores.js';

const EXAMPLE = readFileSync('examples/user.cfg', 'utf8');
const onExample = (args, input) => permtree(['--config', 'examples/user.cfg', ...args], input);

function file(contents) {
  const path = join(tempFolder(), 'file');
  writeFileSync(path, contents);
  return path;
}

describe('diff', () => {
  test('names gains and losses by inheritance and by pools, with their exceptions', async () => {
    const edited = `${EXAMPLE.replace('100,101:local', '101,102:local').replace('PVEVMUser', 'PowerOnly')}acl:1:/vms:@developers:PVEPoolUser:`;
    const { status, stdout } = await permtree(['diff', 'examples/user.cfg', file(edited), '--output-format', 'json']);
    const gains = JSON.parse(stdout).differences.flatMap(({ subjects, gains, places }) =>
      gains.length > 0 ? [[subjects, gains, places]] : [],
    );
    expect([status, gains]).toEqual([
      1,
      [
        [
          ['dev1@pve'],
          ['Pool.Audit'],
          [{ path: '/vms', scope: 'tree', except: ['/vms/100', '/vms/101', '/vms/102', '/vms/200'] }],
        ],
        [['dev1@pve'], ['Pool.Audit'], [{ path: '/vms/100', scope: 'path', except: [] }]],
        [['dev1@pve'], ['Pool.Audit', 'VM.Console', 'VM.PowerMgmt'], [{ path: '/vms/102', scope: 'path', except: [] }]],
      ],
    ]);
  });

  test('a change that alters no privilege is no difference', async () => {
    const edited = `${EXAMPLE.replace('Runs the guests', 'Other')}acl:1:/vms/300:joe@pve:PVEVMAdmin:`;
    expect(await permtree(['diff', 'examples/user.cfg', '-'], edited)).toEqual({ status: 0, stdout: '', stderr: '' });
  });

  test('--upgrade compares one file under PVE 8 and 9', async () => {
    const old = 'user:a@pve:1:0:\nuser:b@pve:1:0:\nrole:Old:VM.Monitor,VM.Audit:\nacl:1:/vms:a@pve,b@pve:Old:';
    const stdout = 'a@pve, b@pve\n  on /vms and below\n    loses VM.Monitor\n';
    expect(await permtree(['diff', '-', '--upgrade'], old)).toMatchObject({
      status: 1,
      stdout: expect.stringContaining(stdout),
      stderr: '',
    });
  });

  test('a policy that differs is named, even if it does nothing in this context', async () => {
    const pveum = shell(await sqlite.place());
    await pveum.ok(
      'import examples/user.cfg',
      "policy add p -effect deny -subjects joe@pve -privileges * -paths /** -conditions '{ mfa: false }'",
    );
    expect(await pveum(`diff examples/user.cfg ${pveum.location} --mfa`)).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^Policies .*'p'\n$/),
    });
    expect((await pveum('diff examples/user.cfg --no-mfa')).stdout).toMatch(
      /^joe@pve\n {2}on \/vms and below\n {4}gains VM\.Allocate/,
    );
  });
});

describe('test', () => {
  const run = (yaml) => onExample(['test', '-'], yaml);

  test.each([
    ['{ subject: joe@pve, path: /vms/100, can: VM.Audit, cannot: [Sys.Audit] }', 0, '2 passed, 0 failed'],
    [
      '{ name: consoles, subject: dev1@pve, path: [/vms/100, /vms/101], can: VM.Console }',
      1,
      /^FAIL consoles: dev1@pve can VM.Console on \/vms\/101\n.*NoAccess.*Fix:.*1 passed, 1 failed/s,
    ],
    ['{ subject: joe@pve, path: /vms/100, cannot: VM.Audit }', 1, 'comes from PVEVMAdmin'],
    ["{ subject: 'joe@pve!monitoring', cannot-call: POST /nodes/n1/qemu/100/status/stop }", 0, '1 passed'],
    ['{ subject: dev1@pve, calls: GET /nodes/n1/qemu }', 0, '1 passed'],
    ['{ subject: dev1@pve, cannot-call: GET /nodes/n1/qemu }', 1, 'does not see the whole list'],
    ['{ subject: dev1@pve, calls: POST /nodes/n1/stopall }', 1, 'UNDECIDED'],
    ['{ subject: dev1@pve, cannot-call: POST /nodes/n1/stopall }', 1, 'UNDECIDED'],
    ['{ subject: dev1@pve, calls: POST /nodes/n1/qemu vmid=300 }', 1, '(/vms/300, VM.Allocate)'],
    ["{ only: ['@admins', joe@pve], path: /vms/101, privilege: VM.Audit }", 0, '1 passed'],
    ["{ only: ['@admins'], path: /vms/101, privilege: VM.Audit }", 1, 'ALLOWED joe@pve has VM.Audit'],
    ['{ only: [], path: /, privilege: Sys.Modify }', 1, 'nobody may Sys.Modify'],
  ])('%s exits with %i', async (assertion, status, output) => {
    expect(await run(`tests:\n  - ${assertion}`)).toEqual({
      status,
      stdout: expect.stringMatching(output instanceof RegExp ? output : new RegExp(output.replace(/[()]/g, '\\$&'))),
      stderr: '',
    });
  });

  test.each([
    ['- { subject: jeo@pve, path: /vms, cannot: VM.Audit }', "did you mean 'joe@pve'"],
    ['- { subject: joe@pve, path: /vms, cannot: VM.Adit }', "did you mean 'VM.Audit'"],
    ["- { subject: joe@pve, path: '/vms/*', cannot: VM.Audit }", 'invalid path'],
    ['- { subject: joe@pve, path: /vm/100, cannot: VM.Audit }', "did you mean '/vms/100'"],
    ['- { subject: joe@pve, cannot: VM.Audit, calls: GET /version }', "'path' is missing"],
    ['- { subject: joe@pve, path: /vms, canot: VM.Audit }', "did you mean 'cannot'"],
    ['- { subject: joe@pve, cannot-call: POST /nodes/n1/qemu/10O/status/start }', 'the call is malformed'],
    ['- { subject: joe@pve, path: /vms }', 'it asserts nothing'],
    ['- { subject: joe@pve, path: [], can: VM.Audit }', 'one or more'],
    ['- { subject: joe@pve, cannot-call: GET /nowhere }', 'no endpoint'],
    ["- { only: '@admin', path: /, privilege: Sys.Audit }", "did you mean 'admins'"],
    ['- { subject: joe@pve, path: /, can: VM.Audit, context: { time: noon } }', "'time' must be"],
    ['', 'expected a list of assertions'],
  ])('%j is an error, not a pass', async (yaml, cause) => {
    expect(await run(yaml)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(cause) });
  });
});

test.each([
  ['proxmox', 'user.cfg', 'dev1@pve', '/vms/101', 'VM.Console'],
  ['opennebula', 'opennebula/users.xml opennebula/resources.xml opennebula/acl.xml', '2', '/IMAGE/2', 'ADMIN'],
  ['ovirt', 'ovirt/export.json', 'ann@example.com', '/aa000001-0000-4000-8000-000000000001', 'DELETE_VM'],
  ['vergeos', 'vergeos/cloud.json', 'ann', '/vms/7', 'delete'],
  ['openidcs', 'openidcs/world.yaml', 'rita', 'vm:prod-db', 'vm:power'],
])(
  '%s: a denial is explained, its fix is applied, and the other commands see that',
  async (model, files, subject, path, privilege) => {
    const [before, after] = [shell(await sqlite.place()), shell(await sqlite.place())];
    for (const command of [before, after])
      await command.ok(`import --model ${model} ${files.replace(/\S+/g, 'examples/$&')}`);
    const explained = await before(`explain ${subject} ${path} ${privilege} --output-format json`);
    const { fix, path: where } = JSON.parse(explained.stdout);
    expect(await after('apply -', JSON.stringify(fix.changes))).toMatchObject({ status: 0 });

    const assertion = JSON.stringify([{ subject, path, can: privilege }]);
    const seen = async (command) => [
      (await command.json(`who-can ${path} ${privilege}`)).subjects.includes(subject),
      (await command.json(`where-can ${subject} ${privilege}`)).paths.includes(where),
      (await command('test -', assertion)).status === 0,
    ];
    expect([explained.status, await seen(before), await seen(after)]).toEqual([
      1,
      [false, false, false],
      [true, true, true],
    ]);
    const { differences } = JSON.parse((await before(`diff ${after.location} --output-format json`)).stdout);
    expect(differences.flatMap(({ loses }) => loses)).toEqual([]);
    const gained = differences.filter(({ gains }) => gains.includes(privilege));
    expect(gained).toContainEqual(
      expect.objectContaining({
        subjects: expect.arrayContaining([subject]),
        places: expect.arrayContaining([expect.objectContaining({ path: where })]),
      }),
    );
  },
);

test('the assertions in the manual hold', async () => {
  const [, yaml] = /```yaml\n(.*?)```/s.exec(readFileSync('docs/auditing.md', 'utf8'));
  expect(await onExample(['test', '-'], yaml)).toEqual({ status: 0, stdout: '9 passed, 0 failed\n', stderr: '' });
});
