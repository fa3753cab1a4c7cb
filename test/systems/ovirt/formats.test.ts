import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Ovirt, parseRestExport } from '../../../src/systems/ovirt/index.js';

const BUNDLE = JSON.parse(readFileSync('examples/ovirt/export.json', 'utf8'));
const read = (files) =>
  parseRestExport(
    Object.entries(files).map(([name, data]) => ({
      name,
      contents: typeof data === 'string' ? data : JSON.stringify(data),
    })),
  );
const { world: WORLD } = read({ 'a.json': BUNDLE });

const ref = (id) => ({ id });
const BASE = {
  '/roles': { role: [{ id: 'r', name: 'Runner', administrative: 'false', permits: { permit: [{ name: 'run_vm' }] } }] },
  '/users': { user: [{ id: 'u', user_name: 'kim@corp' }] },
  '/groups': {},
  '/permissions': {},
};

describe('follow=', () => {
  const permissions = (fields) => ({ permission: [{ id: 'p', role: ref('r'), user: ref('u'), ...fields }] });
  const worldOf = (replies) => read({ 'a.json': { ...BASE, ...replies } }).world;
  const vm = { id: 'v', name: 'mail', cluster: ref('c') };

  test('an inline permission that is inherited is kept once, on the highest object', () => {
    const world = worldOf({
      '/clusters?follow=permissions': { cluster: [{ id: 'c', permissions: permissions({ cluster: ref('c') }) }] },
      '/vms?follow=permissions': { vm: [{ ...vm, permissions: permissions({ vm: ref('v') }) }] },
    });
    expect(world.permissions).toEqual([{ principal: 'kim@corp', role: 'Runner', object: 'c', uuid: 'p' }]);
  });

  test("a user's groups and a group's permissions", () => {
    const group = { name: 'ops', domain: { name: 'corp' } };
    const inline = permissions({ user: undefined, group: ref('g'), vm: ref('v') });
    const world = worldOf({
      '/users?follow=groups': { user: [{ ...BASE['/users'].user[0], groups: { group: [{ id: 'x', ...group }] } }] },
      '/groups': { group: [{ id: 'g', ...group, permissions: inline }] },
      '/vms': { vm: [vm] },
    });
    expect(new Ovirt(world).can('kim@corp', 'RUN_VM', 'v')).toBe(true);
  });

  test("objects that only appear inline count, and a quota's permission is not System's", () => {
    const center = {
      id: 'd',
      clusters: { cluster: [{ id: 'c', name: 'main', data_center: ref('d') }] },
      quotas: { quota: [{ id: 'q', data_center: ref('d'), permissions: permissions({}) }] },
    };
    const disk = { id: 'k', alias: 'spool', storage_domains: { storage_domain: [ref('s')] } };
    const world = worldOf({
      '/datacenters?follow=clusters,quotas.permissions': { data_center: [center] },
      '/storagedomains': { storage_domain: [{ id: 's', data_centers: { data_center: [ref('d')] } }] },
      '/vms': { vm: [vm] },
      '/vms?follow=disk_attachments.disk': {
        vm: [{ ...vm, disk_attachments: { disk_attachment: [{ id: 'k', disk }] } }],
      },
    });
    const parents = Object.fromEntries(world.objects.map(({ id, parents }) => [id, parents]));
    expect(parents).toMatchObject({ c: ['d'], q: ['d'], v: ['c'], k: ['v', 's'] });
    expect(world.permissions.map(({ object }) => object)).toEqual(['q']);
  });

  test('an empty name is absent', () => {
    expect(worldOf({ '/vms': { vm: [{ id: 'v', name: '' }] } }).objects.at(-1)).toEqual({
      type: 'VM',
      id: 'v',
      parents: ['System'],
    });
  });
});

test('a name with a control character stops no import', () => {
  const text = JSON.stringify(BUNDLE).replace('VmOperator', 'Vm\\tOperator').replace('bob@', 'b\\nob@');
  const { world, userId, objectId } = read({ 'a.json': text });
  expect(new Ovirt(world).can(userId('b\nob'), 'RUN_VM', objectId('web'))).toBe(true);
});

describe('XML', () => {
  function xmlOf(name, value) {
    if (Array.isArray(value)) return value.map((each) => xmlOf(name, each)).join('\n');
    if (typeof value === 'string') return `<${name}>${value}</${name}>`;
    const { id, ...fields } = value;
    const [start, inner] = [id ? `${name} id="${id}"` : name, Object.entries(fields).map((field) => xmlOf(...field))];
    return inner.length > 0 ? `<${start}>\n${inner.join('')}</${name}>` : `<${start}/>`;
  }
  const replyFor = (url) => `<?xml version="1.0"?>\n${xmlOf(`${Object.keys(BUNDLE[url])[0] ?? 'item'}s`, BUNDLE[url])}`;
  const URLS = Object.keys(BUNDLE);

  test('replies that are wrapped with their URLs read like the JSON', () => {
    const text = URLS.map((url) => `<reply url="${url}">${replyFor(url)}</reply>`).join('\n');
    for (const each of [text, `<replies>${text}</replies>`]) expect(read({ 'a.xml': each }).world).toEqual(WORLD);
  });

  test('a group that the directory has made anew under its old name has no members', () => {
    const replies = URLS.map((url) => [url, replyFor(url).replace('<group id="6F7073"', '<group id="AB"')]);
    const { world, warnings } = read({ 'a.json': Object.fromEntries(replies) });
    expect(world.users.flatMap(({ groups }) => groups)).toEqual([]);
    expect(warnings).toEqual([expect.stringContaining("group 'ops' lacks the id")]);
  });

  test('so do replies that are strings in a bundle', () => {
    expect(read({ 'a.json': Object.fromEntries(URLS.map((url) => [url, replyFor(url)])) }).world).toEqual(WORLD);
  });

  test('so do bare collections, also beside their JSON', () => {
    const { '/vms': _, '/permissions': __, ...rest } = BUNDLE;
    const bare = {
      'x.xml': replyFor('/vms') + replyFor('/clusters'),
      'site/permissions.xml': replyFor('/permissions'),
    };
    expect(read({ 'a.json': rest, ...bare }).world).toEqual(WORLD);
  });

  test('attributes may be quoted either way, and what only looks like one is text', () => {
    const text = `<vms><!-- <vm id="no"/> --><vm title=' id="no"'\n id = 'a&amp;b' ><name><![CDATA[<x id="1"/>]]></name><alias/></vm></vms>`;
    expect(read({ 'a.json': BASE, 'b.xml': text }).world.objects.at(-1)).toMatchObject({
      id: 'a&b',
      name: '<x id="1"/>',
    });
  });

  const listing = (href) =>
    `<permissions><permission id="p" href="/ovirt-engine/api${href}/permissions/p"><role id="r"/><user id="u"/></permission></permissions>`;

  test("a bare list is its owner's, whatever its file is called", () => {
    const replies = { ...BASE, '/networks': { network: [ref('n')] } };
    expect(read({ 'a.json': replies, 'permissions.xml': listing('/networks/n') }).world.permissions).toMatchObject([
      { object: 'n' },
    ]);
  });

  test.each([
    [listing(''), 'does not show whose they are'],
    ['<fault><reason>Failed</reason><detail>no access</detail></fault>', "the API refused: 'no access'"],
    ['<reply url="/vms"><fault><detail>no access</detail></fault></reply>', "the API refused: 'no access'"],
    ['<reply url="/vms"></reply>', 'one reply for each URL'],
    ['<reply url="/vms?max=1"><vms/></reply>', 'part of a list'],
    ['<html/>', "not 'html'"],
    ['<vms><vm id="v"><name>a</name><name>b</name></vm></vms>', "'name' must be a string"],
    ['<vms>\n<vm id="v">', 'invalid XML'],
    ['<!DOCTYPE vms [<!ENTITY a "b">]><vms/>', 'DOCTYPE'],
    [`<vms>${'<a>'.repeat(200)}${'</a>'.repeat(200)}</vms>`, 'nested more than 100'],
  ])('bad file %# is refused with its cause', (text, message) => {
    expect(() => read({ 'a.json': BASE, 'b.xml': text })).toThrow(message);
  });
});
