import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { namesOf } from '../../../src/system-api/naming.js';
import { engineFrom } from '../../../src/system-api/saved-world.js';
import { importer } from '../../../src/systems/openidcs/importer.js';
import { openidcs } from '../../../src/systems/openidcs/index.js';
import { allow, deny, systemWith } from './worlds.js';

const root = { name: 'root', role: 'admin' };
const denying = (fields) => ({ users: [root], policies: [deny({ users: ['root'], actions: ['*'], ...fields })] });

test.each([
  [{ hosts: ['a/b'] }, 'invalid host name'],
  [{ vms: [{ name: '..', host: 'h' }] }, 'invalid VM name'],
  [{ vms: [{ name: 'web', host: 'h', owner: 'ghost' }] }, "VM 'web': unknown user 'ghost'"],
  [{ users: [root], vms: [{ name: 'web', host: 'h', shares: { root: 'reed' } }] }, "unknown share 'reed'"],
  [{ users: [root], vms: [{ name: 'web', host: 'h', shares: new Map([['root', []]]) }] }, "'shares' must be"],
  [{ users: [{ name: 'root!t', role: 'user' }] }, 'invalid user name'],
  [{ users: [root, root] }, "users[1] ('root'): user 'root' already exists"],
  [{ users: [{ ...root, hosts: ['g'] }] }, "unknown host 'g'"],
  [{ roles: [{ name: 'r', permissions: ['disk:*'] }] }, 'matches no privilege'],
  [{ settings: { timeZone: 'Mars' } }, 'unknown time zone'],
  [denying({ users: undefined }), 'attached to nobody'],
  [denying({ roles: ['operater'] }), "did you mean 'operator'"],
  [denying({ resources: ['prod-*'] }), "expected '*'"],
  [denying({ resources: ['vm:prod-.*'] }), 'between slashes'],
  [denying({ resources: ['vm:/a)|(b/'] }), 'invalid resource'],
  [denying({ resources: ['vm:/^a|^b/'] }), 'anchors'],
  [denying({ conditions: { time: { hour: [9, 12, 18] } } }), 'two hours'],
  [denying({ conditions: { country: 'AT' } }), "unknown field 'country'"],
])('the world %j is refused', (world, message) => {
  expect(() => systemWith(world)).toThrow(message);
});

test.each(['vm:', 'vm:h/web', 'vm:web/', 'vm:h/../vms/web', 'vm:../h', 'host:h/vms/web', 'host:h', 'vm:*'])(
  'even an admin with a blanket allow cannot delete the VM %s',
  (resource) => {
    const system = systemWith({ users: [root], policies: [allow({ users: ['root'], actions: ['*'] })] });
    expect([system.can('root', 'vm:delete', 'vm:web'), system.can('root', 'vm:delete', resource)]).toEqual([
      true,
      false,
    ]);
  },
);

test('a question that would pass by the ACLs is refused', () => {
  const system = systemWith({ users: [root] });
  expect(() => system.can('root', 'vm:delete')).toThrow('needs a resource');
  expect(() => system.can('root', 'vm:delete', 'web')).toThrow('invalid resource');
  const paths = ['/', '/hosts/h', '/hosts/h/vms', '/hosts/h/vms/web/disk', '/hosts/h/vms/web'];
  expect(system.engine.filter('root', paths, 'vm:delete')).toEqual(['/hosts/h/vms/web']);
});

test('a deny on names stops their creation, and any creation that gives no name', () => {
  const system = systemWith(denying({ resources: ['vm:/^prod-[^a-z]+$/'] }));
  const allowed = ['vm:h/prod-1', 'vm:h/prod-x', 'host:h'].filter((each) => system.can('root', 'vm:create', each));
  expect(allowed).toEqual(['vm:h/prod-x']);
});

test('a bare prefix gets a warning', () => {
  expect(systemWith(denying({ resources: ['vm:we'] })).warnings()).toEqual([expect.stringContaining("ends in '*'")]);
});

const example = (name) => ({ name, contents: readFileSync(`examples/openidcs/${name}`) });

test('the importer joins a world and files of policies, in any order', () => {
  const { engine, warnings } = importer([example('policies.yaml'), example('world.yaml')]);
  const { pathOf } = namesOf(engine);
  expect([warnings, pathOf('vm:prod-db')]).toEqual([[], '/hosts/docker-01/vms/prod-db']);
  expect(() => pathOf('vm:gone')).toThrow("unknown resource 'vm:gone'");
  expect(engine.whoCan(pathOf('vm:dev-web'), 'vm:delete')).toEqual(['alice']);
  expect(engine.whoCan(pathOf('vm:dev-web'), 'vm:delete', { mfa: true })).toEqual(['alice', 'olga']);
});

test.each([
  ['{"code": 200, "msg": "ok", "data": []}', 'more: this is a reply of the OpenIDCS server'],
  ['', 'more: it is empty'],
  [Buffer.from('name: \xd4\xcb\xce\xac', 'latin1'), 'save it as UTF-8'],
  ['users: []', "'world.yaml' has a world already"],
  ['{ name: p, effect: deny, actions: [vm:power], resources: ["*"] }', "more: policy 'p': it is attached to nobody"],
  ['- { actions: [vm:power], resources: ["*"], users: [bob] }', "'effect' is missing"],
])('the importer refuses the further file %j', (contents, message) => {
  expect(() => importer([example('world.yaml'), { name: 'more', contents }])).toThrow(message);
});

test('the importer needs a world', () => {
  expect(() => importer([example('policies.yaml')])).toThrow('no file has a world');
});

const imported = (contents) => importer([{ name: 'world.yaml', contents }]).engine;

test('an empty optional field is absent', () => {
  const engine = imported(
    'settings:\nvms:\nroles: [{ name: logs, desc: , permissions: [sys:log] }]\nusers: [{ name: tia, role: logs, hosts: }]',
  );
  expect(engine.can('tia', '/', 'sys:log')).toBe(true);
});

test.each([
  ['users: [{ name: tia, role: }]', "'role' is missing"],
  ['vms: [{ name: web, host: h, shares: { tia: } }]', "'shares' must be"],
  ['policies: [{ roles: [user], effect: allow, actions: ["*"], resources: ["*"], conditions: { mfa: } }]', "'mfa'"],
])('an empty field that is needed, or whose absence would widen, is an error: %s', (contents, message) => {
  expect(() => imported(contents)).toThrow(message);
});

test('a bad addition is named by its place, however many come before it', () => {
  const world = { users: [{ name: 'ann', role: 'user' }] };
  const tokens = Array.from({ length: 2500 }, (_, at) => ({ op: 'addToken', id: `ann!t${at}` }));
  const open = (additions) => () => engineFrom({ model: openidcs, world, additions });
  expect(open([...tokens, { op: 'removeUser', id: 'bob' }])).toThrow("additions[2500]: unknown user 'bob'");
  expect(open(tokens[0])).toThrow("'additions' must be a list");
});
