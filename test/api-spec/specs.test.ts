import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { builtInSpec } from '../../src/api-spec/packaged.js';
import { readSpec } from '../../src/api-spec/read.js';
import { Router } from '../../src/api-spec/router.js';
import { catalogOf } from '../../src/core/model.js';
import { proxmox } from '../../src/index.js';
import { failure } from '../support/engines.js';

const read = (input) => readSpec(input, catalogOf(proxmox));
const ENDPOINT = { method: 'GET', path: '/vms/{vmid}', permissions: { check: ['perm', '/vms/{vmid}', ['VM.Audit']] } };

test('the built-in specs are valid, each and together', () => {
  const endpoints = ['access', 'everyday'].flatMap(
    (name) => read(readFileSync(`api-specs/proxmox-${name}.json`)).endpoints,
  );
  expect(read(JSON.stringify(builtInSpec())).endpoints).toEqual(endpoints);
});

test("the server's own spec is valid", () => {
  expect(read(readFileSync('api-specs/permtree-server.json')).endpoints).toHaveLength(12);
});

test.each([
  [{ permissions: undefined }, "GET /vms/{vmid}: 'permissions' is missing"],
  [
    { permissions: { allowtokens: false } },
    "GET /vms/{vmid}: permissions: unknown field 'allowtokens'; did you mean 'allowtoken'?",
  ],
  [
    { permissions: { user: 'any' } },
    "GET /vms/{vmid}: permissions.user: must be 'world' or 'all' or 'root', not 'any'",
  ],
  [{ permissions: { check: ['perm', '/', ['VM.Adit']] } }, "GET /vms/{vmid}: check[2][0]: unknown privilege 'VM.Adit'"],
  [{ path: '/vms/{id}' }, "GET /vms/{id}: its check uses an unknown parameter 'vmid'"],
  [{ parameters: { x: { rest: true } } }, "GET /vms/{vmid}: 'x' takes the rest of the path, but does not end it"],
  [{ filters: [{ items: 'all', check: ['and'] }] }, "GET /vms/{vmid}: check: 'and' needs"],
  [{ method: 'get' }, 'get /vms/{vmid}: method: must match pattern'],
  [{ path: undefined }, "endpoints[1]: 'path' is missing"],
  [{ path: '/{other}' }, 'GET /{other}: it is listed twice'],
])('an error names the endpoint: %j', (fields, message) => {
  const endpoints = [
    { method: 'GET', path: '/{any}', permissions: {} },
    { ...ENDPOINT, ...fields },
  ];
  expect(failure(() => read(JSON.stringify({ version: 1, endpoints })))).toContain(message);
});

describe("Proxmox's apidoc.js", () => {
  const tree = [
    {
      path: '/vms',
      info: { POST: { allowtoken: 0, description: 'brackets ] and \\" quotes' } },
      children: [
        {
          path: '/vms/{vmid}',
          info: { GET: { ...ENDPOINT, parameters: { properties: { vmid: { type: 'integer' } } } } },
        },
      ],
    },
  ];
  const script = `const apiSchema = ${JSON.stringify(tree, null, 3)}\n;\nglobalThis.evaluated = [true];`;

  test.each([
    ['with the viewer after it', script],
    ['in its older form', script.replace('const apiSchema', 'var pveapi')],
    ['gzipped', gzipSync(script)],
    ['in UTF-16', Buffer.from(`\ufeff${script.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ])('is read as data %s', (_, input) => {
    expect(read(input).endpoints).toEqual([
      { method: 'POST', path: '/vms', parameters: {}, permissions: { allowtoken: 0 } },
      { ...ENDPOINT, parameters: { vmid: { type: 'integer' } } },
    ]);
    expect(globalThis.evaluated).toBeUndefined();
  });

  test.each([
    [script.slice(0, 80), 'cut short'],
    ['const apiSchema = [process.exit(1)];', 'invalid JSON'],
    ['const apiSchema = [];', 'no endpoints'],
    ['const apiSchema = [1];', 'expected a node'],
    ['<html>', 'neither an API spec'],
    ['{\n"version": 1,\n}', 'invalid JSON in line 3'],
    [gzipSync(script).subarray(0, 30), 'gzip data is damaged'],
  ])('a damaged file is an error: %#', (input, message) => {
    expect(failure(() => read(input))).toContain(message);
  });
});

describe('a URL finds its endpoint', () => {
  const router = new Router(builtInSpec());

  test.each([
    ['GET /nodes', '/nodes', {}],
    ['get nodes/n1/qemu/', '/nodes/{node}/qemu', { node: 'n1' }],
    [
      'GET https://pve.example:8006/api2/json/pools?poolid=a%2Fb&x=1&x=2#top',
      '/pools',
      { poolid: 'a/b', x: ['1', '2'] },
    ],
    ['GET /api2/extjs/access/users/joe%40pve', '/access/users/{userid}', { userid: 'joe@pve' }],
    [
      'DELETE /nodes/n/storage/s/content/s:iso/a.iso',
      '/nodes/{node}/storage/{storage}/content/{volume}',
      { node: 'n', storage: 's', volume: 's:iso/a.iso' },
    ],
  ])('%s', (line, path, params) => {
    const match = router.match(...line.split(' '));
    expect([match.endpoint.path, { ...match.params }]).toEqual([path, params]);
  });

  test.each(['PATCH /nodes', 'GET /api2/jsonnodes', 'GET /pools/a/b', 'GET /constructor'])('%s has none', (line) => {
    expect(router.match(...line.split(' '))).toBeUndefined();
  });

  test('a fixed segment wins, unless it leads nowhere', () => {
    const paths = ['/a/{x}/c', '/a/{x}', '/a/b'];
    const own = new Router({ endpoints: paths.map((path) => ({ method: 'GET', path })) });
    expect(['/a/b/c', '/a/z', '/a/b'].map((url) => own.match('GET', url).endpoint.path)).toEqual(paths);
  });
});
