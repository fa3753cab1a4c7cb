import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Engine, stateOf } from '../../src/core/engine.js';
import { listedPaths } from '../../src/core/listing.js';
import { defineModel } from '../../src/core/model.js';
import { namesOf } from '../../src/system-api/naming.js';
import { importer as openidcs } from '../../src/systems/openidcs/importer.js';
import { OpenIDCS } from '../../src/systems/openidcs/openidcs.js';
import { importer as opennebula } from '../../src/systems/opennebula/importer.js';
import { OpenNebula } from '../../src/systems/opennebula/opennebula.js';
import { importer as ovirt } from '../../src/systems/ovirt/importer.js';
import { proxmox } from '../../src/systems/proxmox/model.js';
import { importer as vergeos } from '../../src/systems/vergeos/importer.js';

const IMPORTERS = { opennebula, ovirt, vergeos, openidcs };

/** A model's example as it is imported, and as a store gives it back. */
async function example(model, edit = (text) => text) {
  const files = readdirSync(`examples/${model}`).map((name) => ({
    name,
    contents: edit(readFileSync(`examples/${model}/${name}`, 'utf8')),
  }));
  const imported = IMPORTERS[model](files);
  const engine = new Engine(imported.engine.model, JSON.parse(JSON.stringify(imported.engine.toConfig())));
  return { imported, engine, ...namesOf(engine) };
}

describe.each(Object.keys(IMPORTERS))('%s', (model) => {
  test('the config alone decides as the export does', async () => {
    const { imported, engine } = await example(model);
    const paths = [...listedPaths(stateOf(imported.engine)), '/hosts/docker-01/vms/prod-db', '/vms/99'];
    const office = { mfa: true, ip: '10.0.0.1', time: Date.UTC(2025, 0, 6, 12) };
    const decisions = (each) =>
      [undefined, office].flatMap((context) =>
        paths.flatMap((path) => each.model.privileges.map((privilege) => each.whoCan(path, privilege, context))),
      );
    expect(decisions(engine)).toEqual(decisions(imported.engine));
    expect(decisions(engine).flat()).not.toEqual([]);
  });

  test('a custom model of the same name has no spelling', async () => {
    const custom = defineModel({ name: model, inheritance: 'cumulative', privileges: ['read'] });
    expect(namesOf(new Engine(custom)).pathOf('/vms/07/x')).toBe('/vms/07/x');
  });
});

test('Proxmox has no spelling', async () => {
  expect(namesOf(new Engine(proxmox)).pathOf('/vms/07/x')).toBe('/vms/07/x');
});

describe('OpenNebula', () => {
  test('users go by name or id, and objects by id', async () => {
    const { subjectOf, pathOf } = await example('opennebula');
    expect(['zoé', '#3', '2', 'nobody'].map(subjectOf)).toEqual(['4', '3', '2', 'nobody']);
    expect(['vnet/#7', '/image', '/IMAGE/02'].map(pathOf)).toEqual(['/NET/7', '/IMAGE', '/IMAGE/2']);
    expect(() => pathOf('/VM/web')).toThrow('expected /VM or /VM/ID');
  });

  test('a path below an object, which would escape its lock, is an error', async () => {
    const { pathOf } = await example('opennebula');
    expect(() => pathOf('/IMAGE/2/x')).toThrow('expected /IMAGE or /IMAGE/ID');
  });

  test('an id comes before a name, and a name that fits two is an error', async () => {
    const withBobAs = (name) => example('opennebula', (text) => text.replace('<NAME>bob<', `<NAME>${name}<`));
    expect((await withBobAs('0')).subjectOf('0')).toBe('0');
    for (const name of ['ann', '#2']) {
      const { subjectOf } = await withBobAs(name);
      expect(() => subjectOf(name)).toThrow("could be user '2' or user '3'");
    }
  });

  test('names follow changes to the engine', async () => {
    const one = new OpenNebula({ users: [{ id: 5, groups: [1], name: 'ann' }] });
    const { subjectOf } = namesOf(one.engine);
    expect(subjectOf('ann')).toBe('5');
    one.updateUser({ id: 5, name: 'anne' });
    expect(['ann', 'anne'].map(subjectOf)).toEqual(['ann', '5']);
  });
});

describe('oVirt', () => {
  const BOB = '0b000001-0000-4000-8000-000000000001';

  test('users go by name, with or without a domain, or by UUID', async () => {
    const { subjectOf } = await example('ovirt');
    for (const typed of ['bob', 'bob@example.com', BOB]) expect(subjectOf(typed)).toBe('bob@example.com');
    expect(subjectOf('bo')).toBe('bo');
  });

  test.each(['bob@lab', 'bob@example.com'])('a name that also fits %s is an error', async (other) => {
    const { imported, subjectOf } = await example('ovirt', (text) => text.replace('ann@example.com', other));
    expect(() => subjectOf('bob')).toThrow('could be');
    expect(subjectOf(BOB)).toBe(namesOf(imported.engine).subjectOf(BOB));
  });

  test('objects go by id, and a name is an error', async () => {
    const { imported, pathOf } = await example('ovirt');
    const web = namesOf(imported.engine).pathOf('web');
    expect([web, web.slice(1), '/', 'System'].map(pathOf)).toEqual([web, web, '/System', '/System']);
    for (const name of ['web', '/web', 'VM:web']) expect(() => pathOf(name)).toThrow('give the id');
    expect(() => pathOf(`${web}/x`)).toThrow('one segment below /');
  });

  test('an object without links is known by its entries, and its id may need escaping', async () => {
    const entries = [{ path: '/_my_0020vm', subject: '*', role: 'UserRole' }];
    const { pathOf } = namesOf(new Engine((await example('ovirt')).engine.model, { entries }));
    expect(['my vm', '/_my_0020vm'].map(pathOf)).toEqual(['/_my_0020vm', '/_my_0020vm']);
  });
});

test('VergeOS: an id has one spelling, and nothing is below it', async () => {
  const { engine, pathOf } = await example('vergeos');
  expect(engine.can('ann', pathOf('vms/7'), 'modify')).toBe(true);
  for (const path of ['/vms/07', '/vms/0', '/vms/7/x', '/VMS/7']) expect(() => pathOf(path)).toThrow('invalid path');
});

describe('OpenIDCS', () => {
  test('resources go by name, even a VM that has no entry', async () => {
    const { pathOf } = await example('openidcs');
    expect(['vm:prod-db', 'host:docker-01', 'vm:docker-01/next', '/'].map(pathOf)).toEqual([
      '/hosts/docker-01/vms/prod-db',
      '/hosts/docker-01',
      '/hosts/docker-01/new/next',
      '/',
    ]);
    for (const typed of ['vm:db', 'vm:', 'vm:docker-01', 'host:gone', 'host:docker-01/prod-db', 'vm:gone/next']) {
      expect(() => pathOf(typed)).toThrow('unknown resource');
    }
  });

  test('a VM under another host, or a path below one, is an error', async () => {
    const { pathOf } = await example('openidcs');
    expect(pathOf('/hosts/docker-01/vms/prod-db')).toBe('/hosts/docker-01/vms/prod-db');
    for (const path of ['/hosts/dev-lxd-01/vms/prod-db', '/hosts/docker-01/vms/prod-db/x', '/hosts/docker-01/vms/x']) {
      expect(() => pathOf(path)).toThrow('no VM is at');
    }
  });

  test('a VM that is listed on two hosts is an error', async () => {
    const { engine, pathOf } = await example('openidcs');
    engine.apply([{ op: 'addPool', id: 'hosts/dev-lxd-01/prod-db' }]);
    expect(() => pathOf('vm:prod-db')).toThrow('could be');
  });

  test('names follow changes to the world', async () => {
    const system = new OpenIDCS({ hosts: ['a'], vms: [{ name: 'web', host: 'a' }] });
    const { pathOf } = namesOf(system.engine);
    expect(pathOf('vm:web')).toBe('/hosts/a/vms/web');
    system.apply([
      { op: 'removeVm', name: 'web' },
      { op: 'removeHost', name: 'a' },
      { op: 'addHost', name: 'b' },
      { op: 'addVm', name: 'web', host: 'b' },
    ]);
    expect(pathOf('vm:web')).toBe('/hosts/b/vms/web');
    expect(() => pathOf('host:a')).toThrow('unknown resource');
  });
});
