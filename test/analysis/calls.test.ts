import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { explainCall, leastPrivilege, openCalls } from '../../src/analysis.js';
import { builtInSpec } from '../../src/api-spec/packaged.js';
import { permtree, shell } from '../support/cli.js';
import { engineFrom } from '../support/engines.js';
import { sqlite, tempFolder } from '../support/stores.js';

const ROOT_ONLY = { method: 'POST', path: '/nodes/{node}/execute', permissions: {} };
const SPEC = { ...builtInSpec(), endpoints: [...builtInSpec().endpoints, ROOT_ONLY] };
const example = () =>
  engineFrom(`${readFileSync('examples/user.cfg', 'utf8')}user:off@pve:0:0:\ntoken:root@pam!all:0:0:`);
const callOf = (line, params) => ({ method: line.split(' ')[0], url: line.split(' ')[1], params });

describe('explain-call', () => {
  test.each([
    ['joe@pve', 'POST /nodes/n1/qemu/100/status/start', 'allowed'],
    ['joe@pve!monitoring', 'POST /nodes/n1/qemu/100/status/start', 'denied'],
    ['joe@pve', 'PUT /nodes/n1/qemu/100/config', 'handler-checks-more'],
    ['joe@pve', 'GET /nodes/n1/qemu', 'allowed'],
    ['root@pam', 'GET /nodes/n1/qemu', 'allowed'],
    ['ann@pve', 'POST /nodes/n1/execute', 'root-only'],
    ['root@pam!all', 'POST /nodes/n1/execute', 'root-only'],
    ['root@pam!all', 'PUT /access/password', 'token-refused'],
    ['off@pve', 'GET /version', 'unauthenticated'],
  ])('%s, %s: %s', (subject, line, verdict) => {
    const diagnosis = explainCall(example(), SPEC, subject, callOf(line));
    expect([diagnosis.verdict, diagnosis.fix !== undefined]).toEqual([
      verdict,
      ['denied', 'unauthenticated'].includes(verdict),
    ]);
  });

  test('shows each leaf, all that is missing, and one fix for the mildest branch', () => {
    const engine = example();
    const call = callOf('POST /nodes/n1/storage/isos/download-url');
    const { check, missing, fix } = explainCall(engine, SPEC, 'dev1@pve', call);
    expect(check).toMatchObject({
      check: 'and',
      operands: [{ passes: false }, { check: 'or', operands: [{ passes: false }, { passes: false }] }],
    });
    expect(missing.map(({ privilege }) => privilege)).toEqual([
      'Datastore.AllocateTemplate',
      'Sys.Audit',
      'Sys.Modify',
      'Sys.AccessNetwork',
    ]);
    expect(fix.changes.flatMap(({ path }) => path ?? [])).toEqual(['/storage/isos', '/nodes/n1']);
    engine.apply(fix.changes);
    expect(explainCall(engine, SPEC, 'dev1@pve', call).verdict).toBe('allowed');
  });

  test('a disabled user gets one fix for all that stands in the way', () => {
    const engine = example();
    const call = callOf('GET /nodes/n1/qemu/100/config');
    engine.apply(explainCall(engine, SPEC, 'off@pve', call).fix.changes);
    expect(explainCall(engine, SPEC, 'off@pve', call).verdict).toBe('allowed');
  });

  test('says how much of a filtered list is shown', async () => {
    const shown = (subject) =>
      explainCall(example(), SPEC, subject, callOf('GET /cluster/resources')).filters.map(({ shows }) => shows);
    expect([shown('ann@pve'), shown('dev1@pve')]).toEqual([
      ['all', 'all', 'all', 'all', 'all'],
      ['some', 'none', 'none', 'none', 'none'],
    ]);
    const { stdout } = await permtree([
      '--config',
      'examples/user.cfg',
      'explain-call',
      'ann@pve',
      'GET',
      '/cluster/resources',
    ]);
    expect(stdout).toMatch(/^ALLOWED ann@pve may call GET \/cluster\/resources\n.*all of the guests/s);
  });
});

test('`calls` lists what is open, for all objects or for some', () => {
  const open = (subject) =>
    Object.fromEntries(
      openCalls(example(), SPEC, subject).map(({ endpoint, reach, example }) => [endpoint, example ?? reach]),
    );
  const [start, tokens] = ['POST /nodes/{node}/qemu/{vmid}/status/start', 'GET /access/users/{userid}/token'];
  expect(open('dev1@pve')).toMatchObject({
    'GET /version': 'all',
    [start]: { vmid: '100' },
    [tokens]: { userid: 'dev1@pve' },
  });
  expect(open('joe@pve')).toMatchObject({ [start]: 'all', 'PUT /access/acl': { path: '/vms/100' } });
  expect(Object.keys(open('joe@pve!monitoring')).filter((endpoint) => [start, tokens].includes(endpoint))).toEqual([]);
  expect(Object.keys(open('off@pve'))).toEqual(['POST /access/ticket', 'GET /access/domains']);
});

describe('least-privilege', () => {
  const logLine = (subject, call, status = 200) =>
    `::ffff:192.0.2.10 - ${subject} [10/09/2026:11:18:47 -0700] "${call} HTTP/1.1" ${status} -\n`;
  const LOG = [
    logLine('app@pve!ci', 'GET /api2/json/nodes/n1/qemu/100/config?password=hunter22'),
    logLine('app@pve!ci', 'POST /api2/extjs/nodes/n1/qemu/100/status/start', 403),
    logLine('app@pve!ci', 'POST /api2/json/nodes/n1/qemu/9000/clone'),
    logLine('app@pve!ci', 'PUT /api2/json/access/acl'),
    logLine('app@pve!ci', 'GET /api2/json/cluster/resources?type=vm'),
    logLine('app@pve!ci', 'GET /api2/json/nodes/n1/qemu/100/mtunnelwebsocket?vncticket=hunter22'),
    logLine('app@pve!ci', 'GET /pve2/js/pvemanagerlib.js'),
    logLine('ann@pve', 'DELETE /api2/json/nodes/n1/qemu/100'),
    logLine('-', 'GET /api2/json/version', 401),
  ].join('');
  const run = (contents, ...args) => {
    const file = join(tempFolder(), 'calls');
    writeFileSync(file, contents);
    return permtree(['least-privilege', file, ...args], '', { PERMTREE_STORE: `${file}.db` });
  };

  test.each([
    ['as it is', LOG],
    ['gzipped', gzipSync(LOG)],
    ['in UTF-16, with CRLF', Buffer.from(`\ufeff${LOG.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ])("a log, %s, gives a script for one subject's calls, and shows no query", async (_, contents) => {
    const { status, stdout } = await run(contents, '--subject', 'app@pve!ci');
    expect([status, stdout.includes('hunter22'), stdout.includes('?')]).toEqual([1, false, false]);
    expect(stdout).toMatch(
      /1 of these calls as refused.*VM.Audit on \/vms is there to make a list whole.*Not covered:\n.*clone \(1\): its check reads newid.*acl \(1\).*mtunnelwebsocket \(1\)/s,
    );

    const pveum = shell(await sqlite.place());
    await pveum.ok(...stdout.match(/(?<=^pveum ).*/gm));
    const read = { 'VM.Audit': 1 };
    const held = { '/vms': read, '/vms/100': { ...read, 'VM.PowerMgmt': 1 }, '/vms/9000': { ...read, 'VM.Clone': 1 } };
    expect([
      await pveum.json('user token permissions app@pve ci'),
      await pveum.json('user permissions app@pve'),
    ]).toEqual([held, held]);
  });

  test.each([
    [LOG, [], "has calls by 'ann@pve', 'app@pve!ci'; name the subject"],
    [LOG, ['--subject', 'app@pve'], "no call by 'app@pve', only by"],
    ['password=hunter22\n', [], 'line 1 is neither'],
    ['', [], 'it is empty'],
    [gzipSync(LOG).subarray(0, 80), [], 'the gzip data is damaged'],
    ['x'.repeat(2 ** 21), [], 'longer than 1 MiB'],
  ])('bad input is named (%#)', async (contents, args, cause) => {
    const { status, stdout, stderr } = await run(contents, ...args);
    expect([status, stdout, stderr, stderr.includes('hunter22')]).toEqual([
      2,
      '',
      expect.stringContaining(cause),
      false,
    ]);
  });

  test('of alternatives it takes one that another call needs anyway, and says what no token can have', async () => {
    const lines = [
      'POST /nodes/n1/qemu/100/snapshot/s/rollback',
      'GET /nodes/n1/storage/local/status',
      'POST /nodes/n1/qemu/100/snapshot',
      'POST /nodes/n1/execute',
      'PUT /access/password userid=joe@pve',
      'GET /nodes/n1/qemu/0100/config',
    ];
    const { changes, covered, uncovered } = await leastPrivilege(example(), SPEC, lines, { token: 'new@pve!ci' });
    expect([covered, changes.flatMap(({ privileges }) => privileges ?? []).sort()]).toEqual([
      3,
      ['Datastore.Audit', 'VM.Snapshot'],
    ]);
    expect(uncovered.map(({ reason }) => reason)).toEqual([
      'a parameter is malformed',
      'root@pam only: no ACL can grant this',
      'tokens cannot call this',
    ]);
  });

  test('a bad id or an unreadable line is not covered, and a lifted NoAccess is told', async () => {
    const lines = ['DELETE /nodes/n1/qemu/0', 'GET /nodes/n1/qemu/101/config note="a b"', 'hello'];
    const { changes, uncovered, alsoGrants } = await leastPrivilege(example(), SPEC, lines, { token: 'dev1@pve!ci' });
    expect(new Set(changes.flatMap(({ path }) => path ?? []))).toEqual(new Set(['/vms/101']));
    expect(uncovered.map(({ endpoint }) => endpoint)).toEqual(['DELETE /nodes/{node}/qemu/{vmid}', 'unreadable lines']);
    expect(alsoGrants).toMatchObject([{ subjects: ['dev1@pve'], gains: expect.arrayContaining(['VM.Console']) }]);
  });

  test('an existing user keeps what they have, and gets only what they lack', async () => {
    const engine = example();
    const before = engine.effectivePermissions('dev1@pve');
    const { changes } = await leastPrivilege(
      engine,
      SPEC,
      ['GET /nodes/n1/qemu/100/config', 'POST /nodes/n1/qemu/200/migrate'],
      { token: 'dev1@pve!ci' },
    );
    engine.apply(changes);
    expect(engine.effectivePermissions('dev1@pve')).toEqual({
      ...before,
      '/vms/200': { ...before['/vms/200'], 'VM.Migrate': true },
    });
    expect(engine.effectivePermissions('dev1@pve!ci')).toEqual({
      '/vms/100': { 'VM.Audit': false },
      '/vms/200': { 'VM.Migrate': true },
    });
  });
});
