import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { namesOf } from '../../../src/system-api/naming.js';
import { importer } from '../../../src/systems/ovirt/importer.js';
import { Ovirt, parseRestExport } from '../../../src/systems/ovirt/index.js';
import { failure } from './sites.js';

const ref = (id) => ({ id });
const file = (data) => ({ name: 'export.json', contents: JSON.stringify(data) });
const domain = (id, ...centers) => ({ id, data_centers: { data_center: centers.map(ref) } });
const disk = (id, ...domains) => ({ id, storage_domains: { storage_domain: domains.map(ref) } });
const attached = (...ids) => ({ disk_attachment: ids.map((id) => ({ id, disk: ref(id) })) });
const role = (id, name, ...names) => ({
  id,
  name,
  administrative: 'false',
  permits: { permit: names.map((name) => ({ name })) },
});
const row = (fields = {}) => ({ id: 'p1', role: ref('r1'), user: ref('u1'), ...fields });
const listing = (fields) => ({ permission: [row(fields)] });

const BASE = {
  '/roles': { role: [role('r1', 'Runner', 'run_vm')] },
  '/users': { user: [{ id: 'u1', user_name: 'ann@corp' }] },
  '/users/u1/groups': {},
  '/users/u1/permissions': {},
  '/groups': {},
  '/permissions': {},
  '/datacenters': { data_center: [ref('dc1'), ref('dc2')] },
  '/clusters': { cluster: [{ id: 'c1', data_center: ref('dc1') }] },
  '/storagedomains': {
    storage_domain: [domain('sd1', 'dc1'), domain('sd2', 'dc1'), domain('far', 'dc2'), domain('iso', 'dc1', 'dc2')],
  },
  '/vms': { vm: ['vm1', 'vm2'].map((id) => ({ id, cluster: ref('c1') })) },
  '/vms/vm1/diskattachments': {},
  '/vms/vm2/diskattachments': {},
};
const read = (replies) => parseRestExport([file({ ...BASE, ...replies })]);
const placesOf = ({ world }) => world.permissions.map(({ object }) => object);
const parentsOf = ({ world }, id) => world.objects.find((object) => object.id === id).parents;
const saying = (...texts) => texts.map((text) => expect.stringContaining(text));

describe('a permission that names no object', () => {
  const network = {
    '/networks': { network: [{ id: 'n1', data_center: ref('dc1') }] },
    '/users/u1/permissions': listing(),
  };

  test("is System's if /permissions has it", () => {
    expect(placesOf(read({ ...network, '/permissions': listing(), '/networks/n1/permissions': listing() }))).toEqual([
      'System',
    ]);
  });

  test('else belongs to the object that lists it', () => {
    expect(placesOf(read({ ...network, '/networks/n1/permissions': listing() }))).toEqual(['n1']);
  });

  test('else is left out', () => {
    const result = read(network);
    expect(placesOf(result)).toEqual([]);
    expect(result.warnings).toEqual(
      saying("Network 'n1': the export lacks", "permission 'p1' (Runner for 'ann@corp')"),
    );
  });
});

describe('an inherited permission', () => {
  const onVms = {
    '/vms/vm1/permissions': listing({ vm: ref('vm1') }),
    '/vms/vm2/permissions': listing({ vm: ref('vm2') }),
  };

  test('is kept once, on the highest object that lists it', () => {
    const result = read({ ...onVms, '/clusters/c1/permissions': listing({ cluster: ref('c1') }) });
    expect([placesOf(result), result.warnings]).toEqual([['c1'], []]);
  });

  test("is where a user's listing puts it", () => {
    expect(placesOf(read({ ...onVms, '/users/u1/permissions': listing({ data_center: ref('dc1') }) }))).toEqual([
      'dc1',
    ]);
  });

  test('is never lifted to an object that does not list it', () => {
    const result = read(onVms);
    expect([placesOf(result), result.warnings]).toEqual([['vm1', 'vm2'], saying("VM 'vm1', VM 'vm2' inherit it from")]);
  });
});

describe("a user's groups", () => {
  const group = (id, domain) => ({ id, name: 'ops', domain });
  const join = (stored, listed) => read({ '/groups': { group: stored }, '/users/u1/groups': { group: [listed] } });

  test.each([
    ['the id and the name', { id: 'A1', name: 'ops' }, ['ops@corp']],
    ['the id, under a new name', { id: 'a1', name: 'support' }, ['ops@corp']],
    ['only the name', { id: 'B2', name: 'ops' }, []],
    ['the id, in another domain', { id: 'A1', name: 'ops', domain: { name: 'lab' } }, []],
  ])("are joined by the directory's id: one that has %s", (_, listed, groups) => {
    const stored = { ...group('g1', { name: 'corp' }), domain_entry_id: 'A1' };
    expect(join([stored], { domain: { name: 'corp' }, ...listed }).world.users[0].groups).toEqual(groups);
  });

  test("are joined by name and domain where /groups lacks the directory's id", () => {
    const { world, warnings } = join(
      [group('g1', { name: 'lab' }), group('g2', { name: 'corp' })],
      group('g1', { name: 'corp' }),
    );
    expect(world.users).toEqual([{ id: 'ann@corp', groups: ['ops@corp'] }]);
    expect(warnings).toContainEqual(expect.stringContaining("no 'domain_entry_id' for 'ops'"));
  });

  test.each([
    [[group('g1', ref('corp')), group('g2', ref('corp'))], group('x', ref('corp'))],
    [[group('g1', ref('corp'))], group('x')],
  ])('are left out where that does not settle it', (stored, listed) => {
    const { world, warnings } = join(stored, listed);
    expect(world.users[0].groups).toEqual([]);
    expect(warnings).toContainEqual(expect.stringContaining("user 'ann@corp': name and domain do not tell"));
  });

  test('include Everyone, which is known by its id', () => {
    const groups = { group: [{ id: 'g1', name: 'Everyone' }] };
    const allowed = (id) => {
      const { world } = read({ '/groups': groups, '/permissions': listing({ user: undefined, group: ref(id) }) });
      return new Ovirt(world).can('ann@corp', 'RUN_VM', 'vm1');
    };
    expect([allowed('eee00000-0000-0000-0000-123456789eee'), allowed('g1')]).toEqual([true, false]);
  });
});

test.each([
  ['an image', disk('d', 'sd1'), {}, ['vm1', 'sd1'], []],
  ['a LUN', { id: 'd', storage_type: 'lun' }, {}, ['System'], []],
  [
    'a shared disk',
    disk('d', 'sd1'),
    { '/vms/vm2/diskattachments': attached('d') },
    ['c1', 'dc1', 'sd1'],
    ["just one of VM 'vm1', VM 'vm2'"],
  ],
  [
    'a disk that may be shared',
    { ...disk('d', 'sd1'), shareable: 'true' },
    { '/vms/vm2/diskattachments': undefined },
    ['sd1'],
    ["VM 'vm2'", 'shareable'],
  ],
  ['a copied disk', disk('d', 'sd1', 'sd2'), {}, ['vm1', 'dc1'], ["just one of StorageDomain 'sd1'"]],
  ['a disk with an unlisted copy', disk('d', 'sd1', 'sd9'), {}, ['System'], ["'sd9'", 'no storage domain', "VM 'vm1'"]],
  ['a disk far from its VM', disk('d', 'far'), {}, ['far'], ["Disk 'd': it inherits nothing from VM 'vm1'"]],
  ['a disk in two data centers', disk('d', 'iso'), {}, ['System'], ['several data centers', "VM 'vm1'"]],
])('the parents of %s', (_, record, replies, parents, warnings) => {
  const result = read({ '/disks': { disk: [record] }, '/vms/vm1/diskattachments': attached('d'), ...replies });
  expect([parentsOf(result, 'd'), result.warnings]).toEqual([parents, saying(...warnings)]);
});

test("a template is where its disk is, and only the disk inherits from the template's cluster", () => {
  const withDiskOn = (id) =>
    read({
      '/templates': { template: ['t', 'empty'].map((id) => ({ id, cluster: ref('c1') })) },
      '/templates/t/diskattachments': attached('d'),
      '/templates/empty/diskattachments': {},
      '/disks': { disk: [disk('d', id)] },
    });
  const result = withDiskOn('sd1');
  expect(['t', 'empty', 'd'].map((id) => parentsOf(result, id))).toEqual([['dc1'], ['System'], ['t', 'c1', 'sd1']]);
  expect(parentsOf(withDiskOn('iso'), 't')).toEqual(['System']);
});

test("a VM's pool is noted, and is no parent", () => {
  const { world } = read({
    '/vmpools': { vm_pool: [{ id: 'pool', cluster: ref('c1') }] },
    '/vms': { vm: [{ id: 'vm1', cluster: ref('c1'), vm_pool: ref('pool') }] },
  });
  expect(world.objects).toContainEqual({ type: 'VM', id: 'vm1', parents: ['c1'], notParents: ['pool'] });
});

test('a predefined role of another release holds what the export says, not what the catalog does', () => {
  const { world, warnings } = read({
    '/roles': { role: [role('r1', 'UserRole', 'run_vm', 'backup_disk', 'fly_vm')] },
    '/permissions': listing(),
  });
  const { engine } = new Ovirt(world);
  expect(Object.keys(engine.permissions('ann@corp', '/vm1'))).toEqual(['RUN_VM', 'BACKUP_DISK']);
  expect(warnings).toEqual(saying("'FLY_VM' is left out", "'UserRole (exported)'"));
});

test('what refers to something outside the export is named and left out', () => {
  const result = read({
    '/users/u1/permissions': {
      permission: [row({ vm: ref('vm9') }), row({ id: 'p2', group: ref('g9'), vm: ref('vm1') })],
    },
    '/tags': {},
  });
  expect([placesOf(result), result.warnings]).toEqual([[], saying("its object 'vm9'", "'g9'", "'/tags' is not used")]);
});

test.each([
  [{ '/permissions': undefined }, 'lacks the reply from /permissions'],
  [{ '/vms': { reason: 'Operation Failed', detail: 'no access' } }, "/vms: the API refused: 'no access'"],
  [{ '/vms': { host: [] } }, '/vms: expected { "vm": [...] }'],
  [{ '/vms': { vm: [{ id: 7 }] } }, "/vms: vm[0]: 'id' must be a string"],
  [{ '/hosts': { host: [ref('vm1')] } }, "another object has the id 'vm1'"],
  [{ '/hosts?max=1': {} }, 'part of a list'],
  [{ '/ovirt-engine/api/vms': {} }, "two different replies from '/vms'"],
  [{ vm: [] }, 'export.json: expected one JSON object from URL to reply'],
  [{ '/roles': { role: [{ id: 'r1', name: 'Mine' }] } }, "'Mine' has no permits"],
  [{ '/roles': { role: [{ ...role('r1', 'Mine'), administrative: 'no' }] } }, "'administrative' must be"],
  [{ '/permissions': listing({ role: ref('r9') }) }, "the role 'r9' is not in /roles"],
  [{ '/permissions': listing({ group: ref('g1') }) }, "either 'user' or 'group'"],
  [
    { '/permissions': listing(), '/users/u1/permissions': listing({ vm: ref('vm1') }) },
    'a different role, principal or object',
  ],
])('bad export %# is refused with its cause', (replies, message) => {
  expect(() => read(replies)).toThrow(failure('invalid-file', message));
});

test('a bundle may be split, and its URLs whole', () => {
  const files = Object.entries(BASE).map(([url, reply]) =>
    file({ [`https://example.com/ovirt-engine/api${url}/`]: reply }),
  );
  expect(parseRestExport(files.toReversed()).world).toEqual(read({}).world);
});

describe('for the command line', () => {
  const name = 'examples/ovirt/export.json';
  const { engine, warnings } = importer([{ name, contents: readFileSync(name) }]);
  const { subjectOf, pathOf } = namesOf(engine);

  test('the example imports cleanly, and takes names', () => {
    expect(warnings).toEqual([]);
    expect(engine.whoCan(pathOf('web-root'), 'ATTACH_DISK')).toEqual(['ann@example.com', 'bob@example.com']);
    expect(engine.whoCan(pathOf('Cluster:Default'), 'RUN_VM')).toEqual([subjectOf('ann')]);
    expect(engine.can(subjectOf('ann'), pathOf('/'), 'TAG_MANAGEMENT')).toBe(true);
    const keeps = (object) => engine.can(subjectOf('bob'), pathOf(object), 'CONFIGURE_STORAGE_POOL_NETWORK');
    expect([keeps('backend'), keeps('System')]).toEqual([true, false]);
  });

  test('a name that fits two is an error', () => {
    expect(() => pathOf('Default')).toThrow(/could be DataCenter 'Default' .* or Cluster 'Default'/);
    const { userId } = read({ '/users': { user: ['corp', 'lab'].map((id) => ({ id, user_name: `ann@${id}` })) } });
    expect(() => userId('ann')).toThrow('could be');
    expect(userId('lab')).toBe('ann@lab');
  });

  test('a world is read as well', () => {
    const imported = importer([file(read({ '/permissions': listing() }).world)]);
    expect(imported.engine.can('ann@corp', namesOf(imported.engine).pathOf('vm1'), 'RUN_VM')).toBe(true);
  });
});
