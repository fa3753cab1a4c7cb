import { expect, test } from 'vitest';
import { permtree } from '../../support/cli.js';

const run = (line, input) => permtree(line.split(' '), input);
const FREEZE = `
id: freeze
effect: deny
subjects: ['*']
privileges: [VM.PowerMgmt]
paths: ['*']
conditions: { time: { weekday: [6, 7] }, mfa: false }
`;

test.each([
  ['check ann /pages/home Page.Write --ip 10.1.2.3', 0],
  ['check ann /pages/home Page.Write --ip 192.0.2.1', 1],
  ['check ann /pages/home Page.Write', 1],
  ['check ann /pages/home Page.Read', 0],
])('a document of a model of its own: %s', async (line, status) => {
  expect(await run(`--config examples/wiki.yaml ${line}`)).toMatchObject({ status, stderr: '' });
});

test('the listing counts policies', async () => {
  expect(await run('--config examples/wiki.yaml user permissions ann --output-format json')).toEqual({
    status: 0,
    stdout: '{"/pages":{"Page.Read":1}}\n',
    stderr: '',
  });
  const fromOffice = await run('--config examples/wiki.yaml user permissions ann --ip 10.1.2.3 --output-format json');
  expect(fromOffice.stdout).toBe('{"/pages":{"Page.Read":1,"Page.Write":1}}\n');
});

test.each([
  ['--time 2030-01-04T23:30Z', 0],
  ['--time 2030-01-04T23:30-01:00', 1],
  ['--time 2030-01-05T12:00Z --no-mfa', 1],
  ['--time 2030-01-05T12:00Z --mfa', 0],
])('--policies adds to a user.cfg: %s', async (facts, status) => {
  for (const command of [
    'check joe@pve /vms/100 VM.PowerMgmt',
    'check-call joe@pve POST /nodes/n/qemu/100/status/stop',
  ]) {
    expect((await run(`--config examples/user.cfg --policies - ${command} ${facts}`, FREEZE)).status).toBe(status);
  }
});

test.each([
  ['--config - --time 2030-01-05T12:00', 'with its offset'],
  ['--config - --time 2030-02-30T12:00Z', 'with its offset'],
  ['--config - --ip localhost', 'IPv4 or IPv6'],
  ['--config - --policies -', 'only one file'],
  ['--config a --config b', 'with --model'],
  ['--config a --model vmware', 'Allowed choices'],
  ['--config a --model ovirt --pve 8', 'no meaning'],
  ['--config examples/wiki.yaml --pve 8', 'a document names its model'],
  ['--config examples/wiki.yaml --policies -', "standard input: policy 'freeze': unknown privilege 'VM.PowerMgmt'"],
])('%s is an error', async (options, message) => {
  expect(await run(`check ann / Page.Read ${options}`, FREEZE)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

const EMPTY = 'warning: standard input: it is empty, so the config has only root@pam\n';

test.each([
  ['no bytes', ''],
  ['blank lines', ' \t\r\n\n'],
  ['comments', '# users\n\n  # none yet'],
  ['a UTF-8 mark', '\ufeff'],
  ['a UTF-16 mark', Buffer.from([0xff, 0xfe])],
  ['blank lines in UTF-16', Buffer.from('\ufeff\r\n', 'utf16le')],
])('each command warns once of a config with only %s', async (_, input) => {
  for (const line of [
    'lint',
    'lint --quiet --output-format json',
    'check root@pam / VM.Audit',
    'who-can / VM.Audit',
    'user list',
    'export',
    'diff examples/user.cfg',
  ]) {
    expect((await run(`--config - ${line}`, input)).stderr.split(EMPTY), line).toHaveLength(2);
  }
});

test('an empty config is no finding, and one with a line is not empty', async () => {
  expect(await run('--config - lint', '')).toEqual({ status: 0, stdout: '', stderr: EMPTY });
  expect((await run('--config - lint', '# users\n  user:root@pam:1:0:')).stderr).toBe('');
});
