import { describe, expect, test } from 'vitest';
import { permtree } from '../../support/cli.js';

describe.each([
  ['opennebula', 'users.xml acl.xml resources.xml', 'bob /VM/12 MANAGE', 'ann /IMAGE/2 MANAGE'],
  ['ovirt', 'export.json', 'bob web RUN_VM', 'bob web DELETE_STORAGE_POOL'],
  ['vergeos', 'cloud.json', 'ann /vms/7 modify', 'ann /users/1 delete'],
  ['openidcs', 'world.yaml policies.yaml', 'olga vm:prod-db vm:read', 'olga vm:prod-db vm:delete'],
])('--model %s', (model, files, allowed, denied) => {
  const configs = files.split(' ').flatMap((file) => ['--config', `examples/${model}/${file}`]);
  const run = (line) => permtree(['--model', model, ...configs, ...line.split(' ')]);
  const [subject, path, privilege] = allowed.split(' ');

  test('check', async () => {
    expect(await run(`check ${allowed}`)).toMatchObject({ status: 0, stdout: expect.stringMatching(/^ALLOWED/) });
    expect(await run(`check ${denied}`)).toMatchObject({ status: 1, stdout: expect.stringContaining(' lacks ') });
  });

  test('a policy names the subject and the object as the command does', async () => {
    const deny = { id: 'd', effect: 'deny', subjects: [subject], privileges: [privilege], paths: [path] };
    const args = ['--model', model, ...configs, '--policies', '-', 'check', subject, path, privilege];
    expect((await permtree(args, JSON.stringify(deny))).stdout).toContain("denied by policy 'd'");
  });

  test('a path below an object is an error', async () => {
    const { path: normal } = JSON.parse((await run(`explain ${allowed} --output-format json`)).stdout);
    expect(await run(`check ${subject} ${normal}/x ${privilege}`)).toMatchObject({ status: 2, stdout: '' });
  });

  test('user permissions', async () => {
    expect((await run(`user permissions ${subject} --path ${path}`)).stdout).toContain(privilege);
    expect((await run(`user permissions ${subject}`)).stdout).toContain(privilege);
  });

  test('a user.cfg is no such export', async () => {
    const args = ['--model', model, '--config', 'examples/user.cfg', 'check', ...allowed.split(' ')];
    expect(await permtree(args)).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/^error: .*user\.cfg.*\n$/),
    });
  });
});

test("OpenIDCS: a VM's name under another host is an error, not an ownerless VM", async () => {
  const args = '--model openidcs --config examples/openidcs/world.yaml check olga /hosts/other//vms/prod-db/ vm:read';
  expect(await permtree(args.split(' '))).toMatchObject({ status: 2, stderr: expect.stringContaining('vm:prod-db') });
});

test('VergeOS: an id has one spelling', async () => {
  const args = '--model vergeos --config examples/vergeos/cloud.json check ann /vms/07 modify';
  expect(await permtree(args.split(' '))).toMatchObject({ status: 2, stderr: expect.stringContaining("not '07'") });
});

test('oVirt: a password in a URL stays out of messages', async () => {
  const bundle = '{"https://admin@internal:secret@host/ovirt-engine/api/vms?max=1":{}}';
  const { stderr } = await permtree('--model ovirt --config - check ann / LOGIN'.split(' '), bundle);
  expect(stderr).toContain("'https://host/ovirt-engine/api/vms?max=1' gives part of a list");
});
