import { describe, expect, test } from 'vitest';
import { formatUserCfg, parseUserCfg, proxmox, proxmox8 } from '../../src/index.js';
import { permtree } from '../support/cli.js';
import { engineFrom } from '../support/engines.js';
import { recorded, recordedApi } from './recorded.js';

// The recorded calls take no notice of `allowtoken`.
const endpoints = new Map(
  recordedApi().endpoints.map(({ method, path, permissions }) => [
    `${method} ${path}`,
    { ...permissions, allowtoken: 1 },
  ]),
);

test.each([
  ['roles-9.json', proxmox],
  ['roles-8.json', proxmox8],
])('%s', (file, model) => {
  const roles = recorded(`proxmox/${file}`);
  expect(model.roles).toEqual(roles);
  expect(model.privileges).toEqual(roles.Administrator);
});

describe('cases.json', () => {
  const { privileges, paths, sets, worlds } = recorded('proxmox/cases.json');
  const held = (index) =>
    Object.fromEntries([...sets[index]].flatMap((mark, at) => (mark === '.' ? [] : [[privileges[at], mark === '*']])));

  describe.each(worlds)('world %#', (world) => {
    const engine = engineFrom(world.config);

    test('is written back', () => {
      expect(formatUserCfg(parseUserCfg(world.config).config)).toBe(world.written);
      expect(formatUserCfg(engine.toConfig())).toBe(world.written);
    });

    test('permissions, can and the listing', () => {
      for (const [subject, indexes] of Object.entries(world.permissions)) {
        const expected = indexes.map(held);
        expect(paths.map((path) => engine.permissions(subject, path))).toEqual(expected);
        expect(paths.map((path) => privileges.filter((privilege) => engine.can(subject, path, privilege)))).toEqual(
          expected.map(Object.keys),
        );
        expect(engine.effectivePermissions(subject)).toEqual(
          Object.fromEntries(world.listed[subject].map((at) => [paths[at], expected[at]])),
        );
      }
    });

    test('calls', () => {
      const answers = world.calls.map(([subject, method, endpoint, params]) => {
        const { allowed } = engine.authorize(subject, endpoints.get(`${method} ${endpoint}`), params);
        return [subject, method, endpoint, params, allowed];
      });
      expect(answers).toEqual(world.calls);
    });
  });
});

test.each(recorded('proxmox/parser.json').cases)('parser.json: $name', ({ config, written, warns }) => {
  const parsed = parseUserCfg(config);
  expect(formatUserCfg(parsed.config)).toBe(written);
  if (warns) expect(parsed.warnings).not.toEqual([]);
});

test.each(recorded('proxmox/reports.json').scenarios)('reports.json: $name', (scenario) => {
  const { config, subject, path, privilege, held } = scenario;
  expect(engineFrom(config).can(subject, path, privilege)).toBe(held);
  expect(engineFrom(config).explain(subject, path, privilege).allowed).toBe(held);
});

test("cli.json: the listings of the manual's monitoring token", async () => {
  const config = `
    user:joe@pve:1:0:
    token:joe@pve!monitoring:0:1:
    acl:1:/vms:joe@pve:PVEAuditor,PVEVMAdmin:
    acl:1:/vms:joe@pve!monitoring:PVEAuditor:
    acl:1:/access/realm/pve:joe@pve:PVEUserAdmin:
    acl:1:/access/groups/customers:joe@pve:PVEUserAdmin:
  `;
  const { steps } = recorded('proxmox/cli.json').transcripts[0];
  const granted = steps.findIndex(({ argv }) => argv.includes('-token'));
  const listings = steps.slice(granted).filter(({ argv }) => argv.includes('permissions') && argv.includes('joe@pve'));
  expect(listings).toHaveLength(6);
  for (const { argv, stdout } of listings) {
    expect(await permtree(['--config', '-', ...argv], config)).toEqual({ stdout, stderr: '', status: 0 });
  }
});

test('api.json: the message of each refusal by a declared check, up to the first change of a sequence', () => {
  const refusals = recorded('proxmox/api.json').sequences.flatMap(({ config, steps }) => {
    const engine = engineFrom(config);
    const changed = steps.findIndex(({ method, status }) => method !== 'GET' && status === 200);
    return steps.slice(0, changed).flatMap(({ as, method, url, params, status, message }) => {
      const permissions = endpoints.get(`${method} ${url}`);
      return status === 403 && permissions?.check ? [[engine.authorize(as, permissions, params).message, message]] : [];
    });
  });
  expect(refusals.length).toBeGreaterThan(10);
  for (const [ours, theirs] of refusals) expect(ours).toBe(theirs);
});
