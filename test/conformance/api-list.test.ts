import { expect, test } from 'vitest';
import { formatEndpoint, pathParameters } from '../../src/api-spec/api-spec.js';
import { builtInSpec } from '../../src/api-spec/packaged.js';
import { Router } from '../../src/api-spec/router.js';
import { Engine, proxmox } from '../../src/index.js';
import { permtree } from '../support/cli.js';
import { API_LIST, recorded, recordedApi } from './recorded.js';

const spec = recordedApi();

test('all 649 endpoints load and compile', () => {
  const engine = new Engine(proxmox);
  expect(spec.endpoints.map(({ permissions }) => engine.compile(permissions)('root@pam').allowed)).toEqual(
    Array(649).fill(true),
  );
});

test('a concrete URL finds each endpoint, and its parameters', () => {
  const router = new Router(spec);
  for (const endpoint of spec.endpoints) {
    const match = router.match(endpoint.method, `/api2/json${endpoint.path.replace(/\{(.+?)\}/g, 'my-$1')}`);
    expect(match.endpoint).toBe(endpoint);
    expect({ ...match.params }).toEqual(
      Object.fromEntries(pathParameters(endpoint.path).map((name) => [name, `my-${name}`])),
    );
  }
});

test('the built-in specs declare what Proxmox does', () => {
  const gist = ({ user, check, allowtoken = 1 }) => JSON.stringify([user, check, Number(allowtoken)]);
  const theirs = new Map(spec.endpoints.map((endpoint) => [formatEndpoint(endpoint), gist(endpoint.permissions)]));
  const different = builtInSpec().endpoints.filter(
    (endpoint) => gist(endpoint.permissions) !== theirs.get(formatEndpoint(endpoint)),
  );
  expect(different.map(formatEndpoint)).toEqual([]);
});

/** Proxmox describes the permissions of these, but the handler asks for nothing beyond the declared check. */
const NOTHING_MORE = {
  'POST /access/users': 'the description spells out the check',
  'GET /access/domains': 'the description says why anyone may call it',
  'DELETE /pools': 'that the pool must be empty is no matter of permission',
  'DELETE /pools/{poolid}': 'that the pool must be empty is no matter of permission',
  'POST /nodes/{node}/qemu/{vmid}/template': 'the description spells out the check',
  'POST /nodes/{node}/lxc/{vmid}/template': 'the description spells out the check',
  'POST /nodes/{node}/storage/{storage}/download-url': 'the description spells out the check',
};

test('where Proxmox says that a handler checks more or filters, the built-in specs say so too', () => {
  const described = new Set(spec.endpoints.filter(({ permissions }) => permissions.description).map(formatEndpoint));
  const silent = builtInSpec().endpoints.filter(({ permissions, filters }) => !permissions.description && !filters);
  const unexplained = silent.map(formatEndpoint).filter((name) => described.has(name));
  expect(unexplained.sort()).toEqual(Object.keys(NOTHING_MORE).sort());
});

test("the built-in specs have the endpoint of each of the handlers' recorded calls", () => {
  const router = new Router(builtInSpec());
  const { cases } = recorded('proxmox/handlers.json');
  expect(cases.filter(({ method, url }) => !router.match(method, url))).toEqual([]);
});

test.each(recorded('proxmox/reports.json').scenarios)('check-call on reports.json: $name', async (scenario) => {
  const { method, url, params } = scenario.call;
  const pairs = Object.entries(params).map((pair) => pair.join('='));
  const args = ['--config', '-', 'check-call', scenario.subject, method, url, ...pairs, '--api', API_LIST];
  const explained = await permtree([...args.with(2, 'explain-call'), '--output-format', 'json'], scenario.config);
  expect(JSON.parse(explained.stdout).check?.passes ?? true).toBe(scenario.declaredCheckPasses);
  const { status } = await permtree(args, scenario.config);
  expect(status).toBe(explained.status);
  if (!scenario.declaredCheckPasses) expect(status).toBe(1);
});
