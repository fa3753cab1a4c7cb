import { describe, expect, test } from 'vitest';
import { Engine, formatUserCfg, parseUserCfg, proxmox, proxmox8 } from '../../../src/index.js';
import { redactUserCfg } from '../../../src/systems/proxmox/user-cfg/redact.js';
import { failure } from '../../support/engines.js';

const rewritten = (text, options) => formatUserCfg(parseUserCfg(text, options).config);
const linesOf = (text) => text.split('\n').filter((line) => line !== '' && !line.startsWith('user:root@pam'));

test('the writer sorts, merges lines, and walks the tree depth first', () => {
  expect(
    rewritten(`
      user:zoe@pve:1
      user:Al@pve:0:5:A:B:a@b.example:50% c%3a d:x!k:
      token:zoe@pve!ci:7::né
      group:g:zoe@pve; Al@pve:
      pool:a/b:note:200 1000:nfs,iso
      role:R:VM.Console VM.Audit
      acl:1:/vms-x:zoe@pve:R
      acl:1:vms//100/:zoe@pve:R
      acl:1:/vms:zoe@pve,@g,root@pam:R,NoAccess
      acl:1:/vms:Al@pve:R
      acl:0:/vms:zoe@pve!ci,zoe@pve:R
    `),
  ).toBe(`user:Al@pve:0:5:A:B:a@b.example:50%25 c%3A d:x!k:
user:root@pam:1:0::::::
user:zoe@pve:1:0::::::
token:zoe@pve!ci:7:0:n%C3%A9:

group:g:Al@pve,zoe@pve::

pool:a::::
pool:a/b:note:1000,200:iso,nfs:

role:R:VM.Audit,VM.Console:

acl:0:/vms:zoe@pve,zoe@pve!ci:R:
acl:1:/vms:zoe@pve:NoAccess:
acl:1:/vms:@g:NoAccess,R:
acl:1:/vms:Al@pve:R:
acl:1:/vms/100:zoe@pve:R:
acl:1:/vms-x:zoe@pve:R:
`);
});

test('names sort by their UTF-8 bytes', () => {
  expect(linesOf(rewritten('user:😀@pve\nuser:ｚ@pve')).map((line) => line.split(':')[1])).toEqual([
    'ｚ@pve',
    '😀@pve',
  ]);
});

describe('what is wrong is dropped, with its line and cause', () => {
  const JOE = 'user:joe@pve:1:0::::::';

  test.each([
    ['# note', 'user.cfg has no comments', []],
    ['acls:1:/:joe@pve:PVEAdmin:', "unknown kind 'acls'; did you mean 'acl'?", []],
    ['user:joe:1:', "invalid user name 'joe'", []],
    ['user:ann@pve:1:tomorrow:', "the expiry 'tomorrow'", []],
    ['user:kim@pve:no:', "enable flag 'no' is read as 1", ['user:kim@pve:1:0::::::']],
    ['token:ann@pve!ci:0:1:', "the user of token 'ann@pve!ci' is not defined above it", []],
    ['token:joe@pve!ci:0:1:see: this', "after the last field dropped: 'this'", ['token:joe@pve!ci:0:1:see:']],
    ['group:g:joe@pve,joe@pve!ci:', "member 'joe@pve!ci' dropped", ['group:g:joe@pve::']],
    ['group:g:ann@pve:', "member kept, but user 'ann@pve' is not defined", ['group:g:ann@pve::']],
    ['pool:p::100,web:', "VM 'web' dropped", ['pool:p::100::']],
    ['pool:p:::a/b:', "storage 'a/b' dropped", ['pool:p::::']],
    ['pool:a/b/c/d:', 'at most 3 deep', []],
    ['role:R:VM.Audit,VM.Monitor:', 'PVE 9 removed it', ['role:R:VM.Audit:']],
    ['role:PVEAuditor:Sys.Modify:', 'is built in', []],
    ['acl:1:/vms/*:joe@pve:PVEAdmin:', "invalid path '/vms/*'", []],
    ['acl:1::joe@pve:PVEAdmin:', 'it is empty', []],
    ['acl:1:/:joe@pve:', 'it names no role', []],
    ['acl:1:/:joe@pve:PVEadmin,NoAccess:', "did you mean 'PVEAdmin'?", ['acl:1:/:joe@pve:NoAccess:']],
    ['acl:1:/:joe@pve!ci:PVEAdmin:', "token 'joe@pve!ci' is not defined", []],
    ['acl:1:/:admins:PVEAdmin:', "entry dropped: invalid user name 'admins'", []],
    ['acl:1:/:@admins:PVEAdmin:', "entry kept, but group 'admins'", ['acl:1:/:@admins:PVEAdmin:']],
  ])('%s', (line, cause, kept) => {
    const { config, warnings } = parseUserCfg(`${JOE}\n\n${line}\n`);
    expect(warnings).toEqual([{ line: 3, message: expect.stringContaining(cause) }]);
    expect(linesOf(formatUserCfg(config))).toEqual([JOE, ...kept]);
  });

  test('a VM stays in its first pool', () => {
    const { config, warnings } = parseUserCfg('pool:a::100:\npool:b::100:');
    expect(config.pools.map(({ members }) => members)).toEqual([['/vms/100'], []]);
    expect(warnings).toEqual([{ line: 2, message: "VM 100 dropped: it is already in pool 'a'" }]);
  });

  test('a second line for a user replaces the first, with its tokens', () => {
    const { config, warnings } = parseUserCfg(
      `${JOE}\ntoken:joe@pve!ci:\nacl:1:/:joe@pve!ci:PVEAdmin:\nuser:joe@pve:0:`,
    );
    expect(linesOf(formatUserCfg(config))).toEqual(['user:joe@pve:0:0::::::']);
    expect(warnings.map(({ line }) => line)).toEqual([4, 4]);
  });

  test('a CR inside a line starts no new one', () => {
    const engine = new Engine(proxmox, parseUserCfg('user:joe@pve:1:0::::\racl:1:/:joe@pve:Administrator:\n').config);
    expect(engine.effectivePermissions('joe@pve')).toEqual({});
  });
});

test("PVE 8 has VM.Monitor, and lacks the guest agent's privileges", () => {
  const text = 'role:R:VM.Monitor,VM.GuestAgent.Audit:';
  expect(linesOf(rewritten(text, { model: proxmox8 }))).toEqual(['role:R:VM.Monitor:']);
  expect(linesOf(rewritten(text))).toEqual(['role:R:VM.GuestAgent.Audit:']);
});

describe('a file that went through Windows reads like the clean one', () => {
  const clean = 'user:zoë@pve:1:0:Zoë:Müller:\nacl:1:/:zoë@pve:Nope,PVEAuditor:\n';
  const utf16 = (text) => Buffer.from(text, 'utf16le');

  test.each([
    ['UTF-8', Buffer.from(clean)],
    ['a byte-order mark', Buffer.from(`\ufeff${clean}`)],
    ['a byte-order mark in a string', `\ufeff${clean}`],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['UTF-16LE', utf16(`\ufeff${clean.replaceAll('\n', '\r\n')}`)],
    ['UTF-16BE', utf16(`\ufeff${clean}`).swap16()],
  ])('%s', (_, input) => {
    expect(parseUserCfg(input)).toEqual(parseUserCfg(clean));
  });

  test.each([
    ['UTF-16LE without a mark', utf16(clean), 'line 1 has a zero byte'],
    ['UTF-16BE without a mark', utf16(clean).swap16(), 'line 1 has a zero byte'],
    ['Latin-1', Buffer.from(clean, 'latin1'), 'line 1 has a byte that is not UTF-8'],
    [
      'one line in Latin-1',
      Buffer.concat(clean.split(/(?<=\n)/).map((line, n) => Buffer.from(line, n ? 'latin1' : 'utf8'))),
      'line 2 has a byte that is not UTF-8',
    ],
  ])('but %s is refused', (_, input, cause) => {
    expect(failure(() => parseUserCfg(input))).toContain(cause);
  });

  test('escaped Latin-1, with a warning', () => {
    const { config, warnings } = parseUserCfg(clean);
    const guess = { line: 1, message: expect.stringMatching(/not UTF-8.*Windows-1252/) };
    expect(parseUserCfg(clean.replace('Müller', 'M%FCller'))).toEqual({ config, warnings: [guess, ...warnings] });
  });

  test("Windows-1252's own characters, escaped", () => {
    expect(parseUserCfg('group:g::%93%80%94:').config.groups[0].comment).toBe('“€”');
  });

  test('the replacement character is text like any other', () => {
    expect(parseUserCfg(Buffer.from('group:g::\ufffd:')).config.groups[0].comment).toBe('\ufffd');
  });

  test('UTF-16 that is cut short is an error', () => {
    expect(failure(() => parseUserCfg(utf16(`\ufeff${clean}`).subarray(0, -1)))).toContain('cut or damaged');
  });
});

test.each([
  ['JSON', '{"users": []}'],
  ['passwd', 'root:x:0:0:root:/root:/bin/bash\nuser:x:1000:1000::/home/user:/bin/sh'],
  ['YAML', 'name: web\ngroup: staff\nmode: 644'],
  ['token.cfg', 'joe@pve!ci the-secret'],
])('%s is no user.cfg', (_, input) => {
  expect(failure(() => parseUserCfg(input))).toMatch(/^invalid-file: not a user\.cfg: line 1 /);
  expect(failure(() => parseUserCfg(input))).not.toContain('secret');
});

test('an empty file has root alone', () => {
  expect(rewritten(' \n')).toBe('user:root@pam:1:0::::::\n\n\n\n\n');
});

test.each([
  [{ users: [{ id: 'a@pve', email: 'x:y' }] }, "'email' may not hold"],
  [{ groups: [{ id: 'a:b' }] }, "invalid group name 'a:b'"],
  [{ groups: [{ id: 'g', members: ['a,b@pve'] }] }, "cannot list 'a,b@pve'"],
  [{ links: [{ path: '/a', parent: '/b' }] }, 'no links other than pools'],
])('the writer refuses %j', (config, message) => {
  expect(failure(() => formatUserCfg(config))).toContain(message);
});

test('a denial that is appended in another encoding is not dropped: the file is refused', () => {
  const [start, denial] = ['user:joe@pve:1:0:\nacl:1:/:joe@pve:PVEAuditor:\n', 'acl:1:/vms/100:joe@pve:NoAccess:\r\n'];
  const joined =
    (...parts) =>
    () =>
      parseUserCfg(Buffer.concat(parts));
  const wide = (text) => Buffer.from(text, 'utf16le');
  expect(joined(Buffer.from(start), wide(denial))).toThrow('line 3 has a zero byte');
  expect(joined(wide(`\ufeff${start}`), Buffer.from(denial))).toThrow(
    'line 3 is UTF-8 in a file that starts as UTF-16',
  );
  expect(joined(wide(`\ufeff${start}`).swap16(), Buffer.from(denial))).toThrow('line 3 is UTF-8');
});

test('gzip is not text', () => {
  expect(failure(() => parseUserCfg(Buffer.from([0x1f, 0x8b, 8, 0, 0xff, 0x0a, 3])))).toMatch(
    /^invalid-file: line 1 has a zero byte: the file is not text/,
  );
});

test.each([
  ['a key in place of a kind', 'KEY:'],
  ['a key in place of a name', 'user:KEY:1:0:'],
  ['a key in place of an expiry', 'user:a@pve:1:KEY:'],
  ['a key in place of a flag, in a line that is dropped', 'user:a@pve:KEY:0:::x\ry:'],
  ['a key after the last field', "group:g::it's:the users' KEY:"],
])('redaction leaves neither the text nor a warning with %s', (_, line) => {
  const original = `user:joe@pve:1:0:\n${line}\n`;
  const { text, redactMessage } = redactUserCfg(original, proxmox);
  const { warnings } = parseUserCfg(original);
  expect(JSON.stringify(warnings)).toContain('KEY');
  expect(text + warnings.map((each) => redactMessage({ ...each, code: 'misread-line' }))).not.toContain('KEY');
});
