// A check reads the clock only if its answer could depend on it. Any call that does read it would hide the fault of a
// later one, so here each question is the first since the time has changed.

import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { stateOf } from '../../src/core/engine.js';
import { Engine, proxmox } from '../../src/index.js';
import { accepts, batches, CALLERS, DECLARING, LATER, MODELS, replay, SEED, SOON, sampleOf } from './worlds.js';

afterEach(() => vi.useRealTimers());

const IDS = [100, 101, 102];
const WHO = [...CALLERS, ...['ann@pve', 'bob@pve', 'nobody@pve'].map((id) => ({ id, groups: ['g4', 'g5'] }))];

describe.each([...MODELS, DECLARING[0]])('$name', (model) => {
  const time = fc.constantFrom(2, SOON - 0.001, SOON, LATER);
  const expires = fc.constantFrom(SOON, LATER);
  const subject = fc.constantFrom(...CALLERS.slice(0, -1));
  const timed = fc.oneof(
    fc
      .tuple(subject, expires)
      .map(([id, at]) => ({ op: id.includes('!') ? 'updateToken' : 'updateUser', id, expires: at })),
    fc.record({
      op: fc.constant('grant'),
      path: fc.constantFrom('/', '/vms', '/vms/100', '/pool/dev'),
      subject: fc.oneof(subject, fc.constantFrom('@g0', '@g4', '@g5')),
      role: fc.constantFrom(...(model === proxmox ? ['NoAccess', 'Administrator'] : ['Low', 'Odd', 'Empty'])),
      expires,
    }),
  );

  test('the first answer after the clock has moved is that of an engine loaded at the new time', () => {
    const privilege = sampleOf(model)[2];
    const permissions = { check: ['perm', '/vms/{id}', [privilege]] };
    const questions = WHO.flatMap((who) =>
      IDS.flatMap((id) => [
        (engine) => engine.can(who, `/vms/${id}`, privilege),
        (engine) => engine.authorize(who, permissions, { id }),
      ]),
    );
    const changes = fc.array(timed, { maxLength: 12, size: 'max' });
    const property = fc.property(batches(model, 60), changes, time, time, (history, more, before, after) => {
      const { engine } = replay(model, history);
      for (const change of more) accepts(engine, [change]);
      const config = engine.toConfig();
      const answers = questions.map((ask) => {
        vi.setSystemTime(before * 1000);
        stateOf(engine).refreshExpiry();
        vi.setSystemTime(after * 1000);
        return ask(engine);
      });
      const fresh = new Engine(model, config);
      stateOf(fresh).refreshExpiry();
      expect(answers).toEqual(questions.map((ask) => ask(fresh)));
      vi.useRealTimers();
    });
    fc.assert(property, SEED);
  });
});

test('a check that no deadline bears on does not read the clock', () => {
  const engine = new Engine(proxmox, {
    users: [{ id: 'ann@pve' }, { id: 'bob@pve', expires: LATER }],
    entries: [
      { path: '/vms/100', subject: 'ann@pve', role: 'PVEAuditor' },
      { path: '/vms/101', subject: 'ann@pve', role: 'PVEAuditor', expires: LATER },
      { path: '/vms/100', subject: 'bob@pve', role: 'PVEAuditor' },
    ],
  });
  const now = vi.spyOn(Date, 'now');
  const reads = (subject, path) => {
    now.mockClear();
    return [engine.can(subject, path, 'VM.Audit'), now.mock.calls.length > 0];
  };
  expect(reads('ann@pve', '/vms/100')).toEqual([true, false]);
  expect(reads('bob@pve', '/vms/101')).toEqual([false, false]);
  expect(reads('ann@pve', '/vms/101')).toEqual([true, true]);
  expect(reads('bob@pve', '/vms/100')).toEqual([true, true]);
  now.mockRestore();
});
