import { expect, test } from 'vitest';
import { open } from '../../../src/systems/openidcs/installation.js';
import { deny } from './worlds.js';

const tia = { name: 'tia', role: 'user', hosts: ['h'] };
const raj = { ...tia, name: 'raj' };
const shop = { name: 'shop', host: 'h', owner: 'tia' };
const siteWith = (world) => open({ hosts: ['h', 'g'], users: [tia], vms: [shop], ...world });
const frozen = { user: 'tia', name: 't', expires: 4e9, snapshot: { held: ['admin'], roles: [], policies: [] } };

test.each([
  ['unreachable', "the admin 'boss' can reach no host", { users: [tia, { name: 'boss', role: 'admin' }] }],
  ['unreachable', "user 'raj' can reach no host", { users: [tia, { ...raj, hosts: [] }] }],
  ['unreachable', "'tia' owns vm:shop", { vms: [{ ...shop, host: 'g' }] }],
  ['no-effect', 'does not cap the owner', { vms: [{ ...shop, shares: { tia: 'power' } }] }],
  [
    'no-effect',
    'gives nothing',
    { users: [tia, { ...raj, role: 'guest' }], vms: [{ ...shop, shares: { raj: 'full' } }] },
  ],
  ['no-effect', 'attached to nobody', { policies: [deny({ users: [], actions: ['*'] })] }],
  ['unknown-path', 'matches nothing', { policies: [deny({ users: ['tia'], actions: ['*'], resources: ['vm:sh'] })] }],
  ['too-open', 'has no owner', { vms: [{ name: 'shop', host: 'h' }] }],
  ['too-open', "everyone's VMs", { roles: [{ name: 'user', permissions: ['vm:read'] }] }],
  [
    'self-escalation',
    'any role',
    { roles: [{ name: 'hr', permissions: ['rbac:*'] }], users: [{ ...tia, role: 'hr' }] },
  ],
  ['token-exceeds-user', "keeps 'admin'", { tokens: [frozen] }],
])('%s: %s', (code, words, world) => {
  const site = siteWith(world);
  const findings = [...site.lint()];
  expect(findings).toMatchObject([{ code, message: expect.stringContaining(words) }]);
  site.apply(findings[0].remedy?.changes ?? []);
  expect([...site.lint()]).toHaveLength(findings[0].remedy ? 0 : 1);
});

test.each([
  {},
  { settings: { emptyHostAcl: 'allow-all' }, users: [{ ...tia, hosts: [] }] },
  { users: [{ ...tia, hosts: [], enabled: false }] },
  { users: [tia, raj], vms: [{ ...shop, shares: { raj: 'read-only' } }] },
  { vms: [{ name: 'shop', host: 'g' }] },
])('%j has no finding', (world) => {
  expect([...siteWith(world).lint()]).toEqual([]);
});

test('the tree has each VM under its host', () => {
  expect([...siteWith({}).objects()].map(({ name, parent }) => [name, parent])).toEqual([
    ['OpenIDCS', undefined],
    ['h', '/'],
    ['g', '/'],
    ['shop', '/hosts/h'],
  ]);
});
