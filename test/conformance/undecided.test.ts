// Where permtree lacks a handler's rule, it must not say yes.

import { expect, test } from 'vitest';
import { explainCall, leastPrivilege } from '../../src/analysis.js';
import { formatEndpoint } from '../../src/api-spec/api-spec.js';
import { Engine, proxmox, proxmox8 } from '../../src/index.js';
import { handlers } from '../../src/systems/proxmox/handlers/handlers.js';
import { readHost } from '../../src/systems/proxmox/index.js';
import { recorded, recordedApi } from './recorded.js';

const APP = 'app@pve';
const spec = recordedApi();

test('a handler is taken to refuse nobody only if it does not, or only for a parameter that is reserved to root', () => {
  const kinds = recorded('proxmox/endpoints.json');
  const differing = spec.endpoints.filter((endpoint) => {
    const mayRefuse = ['check', 'unknowable'].includes(kinds[formatEndpoint(endpoint)]);
    return mayRefuse !== (handlers.describe(endpoint, proxmox).doubt !== undefined);
  });
  const reserving = ['start', 'stop', 'shutdown', 'reset', 'resume'].map((verb) => `qemu/{vmid}/status/${verb}`);
  expect(differing.map(formatEndpoint).sort()).toEqual(
    [
      ...reserving.map((path) => `POST /nodes/{node}/${path}`),
      'POST /nodes/{node}/lxc/{vmid}/status/start',
      'POST /nodes/{node}/lxc/{vmid}/status/stop',
      'DELETE /nodes/{node}/qemu/{vmid}',
      'PUT /nodes/{node}/qemu/{vmid}/sendkey',
    ].sort(),
  );
});

for (const file of ['handlers-cluster.json', 'handlers-guests.json']) {
  const { files, cases } = recorded(`proxmox/${file}`);
  const lineOf = ({ method, url, params = {} }) =>
    [method, url, ...Object.entries(params).map(([name, value]) => `${name}='${value}'`)].join(' ');

  test.each(cases.map((call) => [`${lineOf(call)} on PVE ${call.pve ?? 9}`, call]))(`${file}: %s`, async (_, call) => {
    const model = call.pve === 8 ? proxmox8 : proxmox;
    const named = Object.entries(files).map(([name, contents]) => ({ name, contents }));
    const { config, host } = readHost(named, { model });
    const holding = (grants) => {
      const engine = new Engine(model, config);
      for (const [at, grant] of grants.entries()) {
        const [path, privilege] = grant.split(' ');
        engine.apply([
          { op: 'addRole', id: `R${at}`, privileges: [privilege] },
          { op: 'grant', path, subject: APP, role: `R${at}`, propagate: false },
        ]);
      }
      return engine;
    };
    const verdictOf = (engine, subject = APP) => explainCall(engine, spec, subject, call, { host }).verdict;

    const sets = (call.enough ?? []).map(Object.keys);
    for (const set of sets) {
      for (const left of set)
        expect([left, verdictOf(holding(set.filter((grant) => grant !== left)))]).not.toEqual([left, 'allowed']);
    }
    const administrator = holding([]);
    administrator.apply([{ op: 'grant', path: '/', subject: APP, role: 'Administrator' }]);
    if (sets.length === 0) expect(verdictOf(administrator)).not.toBe('allowed');
    if (call.rootPasses === false) expect(verdictOf(administrator, 'root@pam')).not.toBe('allowed');
    if (sets.length === 0 || call.tokensPass === false) {
      const { covered } = await leastPrivilege(holding([]), spec, [lineOf(call)], { token: `${APP}!ci`, host });
      expect(covered).toBe(0);
    }
  });
}
