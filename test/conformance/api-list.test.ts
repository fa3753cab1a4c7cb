import { expect, test } from 'vitest';
import { nameOf, pathParameters } from '../../src/api-spec/api-spec.js';
import { builtInSpec } from '../../src/api-spec/read.js';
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

test('the built-in specs declare what Proxmox does, but for creating a guest', () => {
  const gist = ({ user, check, allowtoken = 1 }) => JSON.stringify([user, check, Number(allowtoken)]);
  const theirs = new Map(spec.endpoints.map((endpoint) => [nameOf(endpoint), gist(endpoint.permissions)]));
  const different = builtInSpec().endpoints.filter(
    (endpoint) => gist(endpoint.permissions) !== theirs.get(nameOf(endpoint)),
  );
  expect(different.map(nameOf)).toEqual(['POST /nodes/{node}/qemu', 'POST /nodes/{node}/lxc']);
});

test.each(recorded('proxmox/reports.json').scenarios)('check-call on reports.json: $name', async (scenario) => {
  const { method, url, params } = scenario.call;
  const pairs = Object.entries(params).map((pair) => pair.join('='));
  const args = ['--config', '-', 'check-call', scenario.subject, method, url, ...pairs, '--api', API_LIST];
  expect((await permtree(args, scenario.config)).status).toBe(scenario.declaredCheckPasses ? 0 : 1);
});
