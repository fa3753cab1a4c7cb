import fc from 'fast-check';
import { expect, test } from 'vitest';
import { proxmox } from '../../src/index.js';
import * as reference from '../reference/decide.js';
import { engineFrom } from '../support/engines.js';
import { damaged, fuzz, orRefused } from './fuzz.js';

const engine = engineFrom(`
  user:joe@pve:1:0:
  user:joseph-with-a-name-too-long-to-be-inline@pve:1:0:
  token:joe@pve!monitor:0:1:
  pool:dev::102::
  acl:1:/vms/100:joe@pve,joe@pve!monitor,joseph-with-a-name-too-long-to-be-inline@pve:PVEAuditor:
  acl:0:/vms/1000:joe@pve:PVEAuditor:
  acl:1:/pool/dev:joe@pve:PVEAuditor:
  acl:1:/storage:joe@pve:PVEAuditor:
  acl:1:/storage/a-secret-with-a-long-name:joe@pve:NoAccess:
`);
const config = engine.toConfig();
const SUBJECTS = [...config.users, ...config.tokens].map(({ id }) => id);
const PATHS = [
  '/',
  '/vms/100',
  '/vms/101',
  '/vms/102',
  '/vms/1000',
  '/storage/a-secret-with-a-long-name',
  '/storage/b',
];

function isAllowed(subject, path) {
  const segments = path.split('/').filter(Boolean);
  const isSound = (segment) => /^[A-Za-z0-9._-]+$/.test(segment) && segment !== '.' && segment !== '..';
  if (path === '' || path.length > 1024 || segments.length > 32 || !segments.every(isSound)) return false;
  return reference.can(config, proxmox, subject, `/${segments.join('/')}`, 'VM.Audit');
}

const subjects = fc.oneof(fc.constantFrom(...SUBJECTS), damaged(SUBJECTS, [], 1));

test('any subject and path get the answer of the reference model', () =>
  fuzz(fc.tuple(subjects, damaged(PATHS, ['/vms', '/100', 'x'], 3)), 10_000, ([subject, path]) => {
    const allowed = isAllowed(subject, path);
    expect([
      engine.can(subject, path, 'VM.Audit'),
      engine.explain(subject, path, 'VM.Audit').allowed,
      engine.filter(subject, ['/storage/b', path], 'VM.Audit').includes(path),
      engine.whoCan(path, 'VM.Audit').includes(subject),
      'VM.Audit' in engine.permissions(subject, path),
    ]).toEqual(Array(5).fill(allowed));
    return allowed;
  }));

test('a path that can be granted on is stored as it is checked, and can be revoked', () =>
  fuzz(damaged(['/nodes/n1', '/sdn/zones/z/v/1', '/vms/200'], ['/x'], 2), 3000, (path) => {
    const entry = { path, subject: 'joe@pve', role: 'PVEVMUser' };
    const granted = orRefused(() => engine.apply([{ op: 'grant', ...entry }]) ?? true) ?? false;
    if (granted) {
      expect(engine.can('joe@pve', path, 'VM.Console')).toBe(!/(^|\/)\.\.?(\/|$)/.test(path));
      engine.apply([{ op: 'revoke', ...entry }]);
    }
    expect(engine.toConfig()).toEqual(config);
    return granted;
  }));

const TEMPLATES = [
  '/vms/{a}',
  '/storage/{a}',
  '/pool/{a}',
  '{a}',
  '/{b}/{a}',
  '/vms/{a}/{b}',
  '/vms/1{a}',
  '/storage/b',
];
const values = fc.oneof(
  {
    weight: 4,
    arbitrary: damaged(['100', '101', '00', 'b', 'vms', 'dev', 'a-secret-with-a-long-name', ...PATHS], [], 1),
  },
  fc.constantFrom(
    100,
    101,
    102,
    1000,
    0,
    -0,
    -100,
    100.5,
    2 ** 32 + 100,
    1e21,
    Number.NaN,
    100n,
    true,
    null,
    undefined,
  ),
  fc.constantFrom([100], ['100', '101'], { toString: () => '100' }, Symbol('100')),
);

test('a template allows only where the path that it spells is allowed, and no parameter adds a segment', () =>
  fuzz(fc.tuple(damaged(TEMPLATES, ['{a}', '{b}', '{__proto__}'], 1), values, values), 10_000, ([template, a, b]) => {
    const params = { a, b };
    const decide = orRefused(() => engine.compile({ check: ['perm', template, ['VM.Audit']] }));
    if (!decide?.('joe@pve', params).allowed) return false;
    const path = template.replace(/\{([\w-]+)\}/g, (_, name, at) => {
      expect(['string', 'number', 'bigint', 'undefined']).toContain(typeof (params[name] ?? undefined));
      const text = `${params[name] ?? ''}` || '-';
      if (!/^(\/*pool\/+|\/*)$/.test(template.slice(0, at))) expect(text).not.toContain('/');
      return text;
    });
    expect(isAllowed('joe@pve', path), path).toBe(true);
    expect(path).not.toMatch(/^\/vms\/0\d/);
    return true;
  }));
