import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explainCall, leastPrivilege } from '../../src/analysis.js';
import { builtInSpec } from '../../src/api-spec/packaged.js';
import { readSpec } from '../../src/api-spec/read.js';
import { catalogOf } from '../../src/core/model.js';
import { proxmox } from '../../src/index.js';
import { engineFrom } from '../support/engines.js';
import { damaged, fuzz, ifOurs, orRefused } from './fuzz.js';

const engine = engineFrom('user:joe@pve:1:0:\nacl:1:/vms/100:joe@pve:PVEVMUser:');
const spec = builtInSpec();
const PASSING = ['allowed', 'handler-checks-more'];
const unescaped = (text) => text.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));

const LINES = [
  '::ffff:192.0.2.7 - bot@pve [31/01/2030:09:00:00 +0100] "GET /api2/json/nodes/n1/qemu/200/config HTTP/1.1" 200 90',
  'POST /nodes/n1/qemu/200/status/start timeout=30 note="a b"',
  'get https://pve.example:8006/api2/extjs/nodes/n1/qemu/200/status/current?vmid=200',
];

test('a damaged log line gets its token no more than privileges on what it names', () =>
  fuzz(damaged(LINES, [' vmid=', '?vmid=', ' a=b', '%32', '" "'], 3), 1000, async (line) => {
    const before = engine.toConfig();
    const grants = await leastPrivilege(engine, spec, [line], { token: 'bot@pve!exporter' }).catch(ifOurs);
    const segments = unescaped(line).split(/[/\s?#="]/);
    for (const { path, subject } of grants?.changes.filter(({ op }) => op === 'grant') ?? []) {
      expect(subject).toMatch(/^bot@pve/);
      if (!grants.notes.some((note) => note.includes(`.Audit on ${path} is there to make a list whole`)))
        expect(segments).toContain(/^\/\w+\/(.+)$/.exec(path)?.[1]);
    }
    expect(engine.toConfig()).toEqual(before);
    return grants?.covered > 0;
  }));

const URLS = ['100', '101', '1000'].map((vmid) => `/api2/json/nodes/n1/qemu/${vmid}/status/start?timeout=1`);

test("a damaged URL is allowed only if it still names the caller's guest", () =>
  fuzz(damaged(URLS, ['&vmid=100', '&vmid=101', '%31', '/100'], 2), 1000, (url) => {
    const diagnosis = orRefused(() => explainCall(engine, spec, 'joe@pve', { method: 'POST', url }));
    const allowed = PASSING.includes(diagnosis?.verdict);
    if (allowed) expect(unescaped(url.split(/[?#]/)[0])).toMatch(/\/qemu\/+100\/+status\/+start\/*$/);
    return allowed;
  }));

const info = (permissions) => ({
  GET: { permissions, allowtoken: 1, parameters: { properties: { vmid: { type: 'integer' } } } },
});
const TREE = [
  {
    path: '/vms',
    info: { GET: { description: 'a ] and a "' } },
    children: [
      { path: '/vms/{vmid}', info: info({ check: ['and', ['perm', '/vms/{vmid}', ['VM.Audit'], 'any', 1]] }) },
    ],
  },
];
const APIDOC = `const apiSchema = ${JSON.stringify(TREE)};\nlet viewer = [];`;
const JSON_WORDS = [
  'null',
  '[]',
  '{}',
  '"__proto__":{"user":"all"},',
  '"permissions":null,',
  '"check":[],',
  '["or",',
  '"x":0,',
];

test('a damaged apidoc.js opens no endpoint to a caller without privileges', () => {
  const bare = engineFrom('user:joe@pve:1:0:');
  const urls = fc.constantFrom('/vms', '/vms/100');
  return fuzz(fc.tuple(damaged([APIDOC], JSON_WORDS, 2), urls), 2000, ([script, url]) => {
    const read = orRefused(() => readSpec(script, catalogOf(proxmox)));
    const diagnosis = read && orRefused(() => explainCall(bare, read, 'joe@pve', { method: 'GET', url }));
    expect(PASSING).not.toContain(diagnosis?.verdict);
    return diagnosis !== undefined;
  });
});
