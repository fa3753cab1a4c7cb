import { expect, test } from 'vitest';
import { permtree } from '../support/cli.js';
import { damaged, fuzz } from './fuzz.js';

const USER_CFG = 'user:joe@pve:1:0:\nuser:ann@pve:1:0:\nacl:1:/vms/100:ann@pve:PVEAuditor:';

const LINES = [
  'check ann@pve /vms/100 VM.Audit --time=2030-01-31T09:00Z -ip 192.0.2.1 --mfa',
  'check joe@pve /vms/100 VM.Audit --output-format json',
  'check -- ann@pve /vms/101 VM.Audit',
  'user permissions ann@pve -path /vms --nob --noheader 0',
  'user add bob@pve -enable 0 --groups a,b -expire=5 -password hunter2secret',
  'aclmod /vms -user joe@pve -role PVEAuditor -prop no',
  'user token add joe@pve ci --privsep=1 --comment x',
  'who-can /vms/100 VM.Audit',
  'role list --output-format yaml',
  'complete -- user mod --pve=8 j',
  'help user',
].map((line) => line.replaceAll(' ', '\x1f'));
const WORDS = [
  '-',
  '--',
  '-h',
  '-p',
  '--o',
  '--__proto__',
  '--constructor=1',
  '--no-mfa',
  '--pve',
  '8',
  'help',
  '',
  'mod',
];

/** Words are parted by U+001F here. `--config` comes first, so that no command can reach a store. */
const commandLines = damaged(LINES, [...WORDS.map((word) => `\x1f${word}\x1f`), '\x1f'], 3).map((line) => [
  '--config=-',
  ...line.split('\x1f'),
]);

test('a damaged command line ends in an answer or a message, and a check passes only as it is spelled', () =>
  fuzz(commandLines, 1000, async (args) => {
    const { status, stdout, stderr } = await permtree(args, USER_CFG);
    expect([0, 1, 2]).toContain(status);
    expect(stderr).not.toMatch(/^\s+at .*:\d+:\d+/m);
    expect(stderr).not.toMatch(/[^\P{Cc}\n]/u);
    if (status === 2) expect(stderr).not.toBe('');
    if (status === 0 && /^ALLOWED|"allowed": ?true/.test(stdout)) {
      expect(args).toContain('ann@pve');
      expect(args).toContainEqual(expect.stringMatching(/^\/*vms\/+100(\/[\w./-]*)?$/));
    }
    return status === 0;
  }));
