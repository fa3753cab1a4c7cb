import { afterEach, expect, test, vi } from 'vitest';
import { diff, explain, lint } from '../../src/analysis.js';
import { Engine, formatUserCfg, proxmox } from '../../src/index.js';
import { failure } from '../support/engines.js';
import { entry, grant, LATER, SOON, tenants } from '../support/tenants.js';

const at = (seconds) => vi.setSystemTime(seconds * 1000);
const VIEWER = 'bob Viewer /orgs/a';

afterEach(() => vi.useRealTimers());

test('an entry ends on its second, for a check that was compiled before too', () => {
  const engine = tenants([entry(VIEWER, { expires: SOON })]);
  const decide = engine.compile({ check: ['perm', '/orgs/{org}', ['read']] });
  const answers = () => [
    decide('bob', { org: 'a' }).allowed,
    engine.can('bob', '/orgs/a', 'read'),
    engine.entries().length,
  ];
  at(SOON - 0.001);
  expect(answers()).toEqual([true, true, 1]);
  at(SOON);
  expect(answers()).toEqual([false, false, 0]);
});

test('what it replaced comes back', () => {
  const engine = tenants(['bob Editor /orgs', entry('bob NoAccess /orgs/a', { expires: SOON })]);
  expect(engine.can('bob', '/orgs/a', 'write')).toBe(false);
  at(SOON);
  expect(engine.can('bob', '/orgs/a', 'write')).toBe(true);
});

test('granting again sets or clears the expiry', () => {
  const engine = tenants([entry(VIEWER, { expires: 1 })]);
  const expiries = [{ expires: LATER }, { expires: SOON }, {}].map((more) => {
    engine.apply([grant(VIEWER, more)]);
    return engine.entries().map(({ expires }) => expires);
  });
  expect(expiries).toEqual([[LATER], [SOON], [undefined]]);
});

test.each([-1, 1.5, '2030-01-01', SOON * 1000])('%j is no expiry', (expires) => {
  expect(failure(() => tenants([]).apply([grant(VIEWER, { expires })]))).toMatch(/seconds/);
});

test('user.cfg cannot hold one', () => {
  const engine = new Engine(proxmox, { entries: [entry('root@pam PVEAuditor /vms', { expires: SOON })] });
  expect(failure(() => formatUserCfg(engine.toConfig()))).toMatch(/expir/);
});

test('explain shows it, and lint reports an entry that has expired', () => {
  const engine = tenants([entry(VIEWER, { expires: SOON })]);
  expect(JSON.stringify(explain(engine, 'bob', '/orgs/a', 'read'))).toContain(`"expires":${SOON}`);
  const expired = () => lint(engine).filter(({ code }) => code === 'expired');
  expect(expired()).toEqual([]);
  at(SOON);
  expect(expired()).toMatchObject([{ subject: 'bob', path: '/orgs/a', role: 'Viewer' }]);
});

test('diff sees an expiry that was removed, though nothing differs today', () => {
  const { differences, expiries, eventually } = diff(tenants([entry(VIEWER, { expires: SOON })]), tenants([VIEWER]));
  expect(differences).toEqual([]);
  expect(expiries).toEqual([entry(VIEWER, { before: SOON, after: 0 })]);
  expect(JSON.stringify(eventually)).toContain('bob');
});
