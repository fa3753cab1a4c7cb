import { expect, test } from 'vitest';
import { capped } from './capped.js';

/** Runs a hundredth of the steps, and then all. Returns by how many bytes the second run grew each memory. */
function soak({ Engine, proxmox, stateOf, given: { kind, steps } }) {
  const engine = new Engine(proxmox, {
    users: [{ id: 'joe@pve' }, { id: 'ann@pve' }],
    entries: [{ path: '/nodes', subject: 'joe@pve', role: 'PVEAuditor' }],
    policies: [{ id: 'p', effect: 'deny', subjects: ['ann@pve'], privileges: ['*'], paths: ['/storage/*'] }],
  });
  const decide = engine.compile({ check: ['perm', '/storage/{name}', ['Datastore.Audit']] });
  const step = {
    check(n) {
      if (n % 8 === 0) return !decide(n % 16 ? 'joe@pve' : 'ann@pve', { name: `s${n}` }).allowed;
      if (n % 8 < 3) return engine.can('joe@pve', `/nodes/n${n}`, 'Sys.Audit');
      return !engine.can(n % 2 ? `nobody${n}@pve` : `joe@pve!t${n}`, `/nodes/n${n}`, 'Sys.Audit');
    },
    cycle(n) {
      const path = n % 2 ? `/vms/${100 + n}` : `/sdn/zones/a-long-name-${n}/vnet`;
      const entry = { path, subject: 'joe@pve', role: 'PVEAdmin', propagate: n % 3 === 0 };
      engine.apply([{ op: 'grant', ...entry }]);
      const held = engine.can('joe@pve', path, 'VM.Audit');
      engine.apply([{ op: 'revoke', ...entry }]);
      return held && !engine.can('joe@pve', path, 'VM.Audit');
    },
  }[kind];
  let wrong = 0;
  const usedAfter = (from, count) => {
    for (let n = from; n < from + count; n++) if (!step(n)) wrong++;
    globalThis.gc();
    return { heap: process.memoryUsage().heapUsed, wasm: stateOf(engine).kernel.bytes };
  };
  const [before, after] = [usedAfter(steps, steps / 100), usedAfter(0, steps)];
  return { wrong, heap: after.heap - before.heap, wasm: after.wasm - before.wasm };
}

test.each([
  ['ten million checks on unknown names', 'check', 10_000_000],
  ['a million grant-and-revoke cycles', 'cycle', 1_000_000],
])('%s leave memory flat', (_, kind, steps) => {
  const { wrong, heap, wasm } = capped({ heap: 32, wasm: 2, given: { kind, steps } }, soak);
  expect({ wrong, wasm }).toEqual({ wrong: 0, wasm: 0 });
  expect(heap).toBeLessThan(2 ** 19);
});
