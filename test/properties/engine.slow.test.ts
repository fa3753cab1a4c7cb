import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Engine, formatUserCfg, parseUserCfg, proxmox } from '../../src/index.js';
import { unordered } from '../reference/change.js';
import * as reference from '../reference/decide.js';
import { accepts, batches, CALLERS, DECLARING, grid, MODELS, PATHS, replay, SEED, sampleOf } from './worlds.js';

const afterAnyHistory = (model, check) =>
  fc.assert(
    fc.property(batches(model), (history) => check(replay(model, history))),
    SEED,
  );

const gridOf = (engine) => grid((subject, path) => engine.permissions(subject, path));

describe.each([...MODELS, DECLARING[0]])('$name', (model) => {
  test('the kernel grants what the reference model grants', () => {
    afterAnyHistory(model, ({ engine, config }) => {
      const isListed = (subject) => model === proxmox || reference.isActive(config, subject);
      const expected = grid((subject, path) =>
        isListed(subject) ? reference.permissions(config, model, subject, path) : {},
      );
      expect(gridOf(new Engine(model, { ...engine.toConfig(), policies: [] }))).toEqual(expected);
      const listed = grid((subject, path) =>
        sampleOf(model).filter((name) => name in engine.permissions(subject, path, {})),
      );
      const held = (can) => grid((subject, path) => sampleOf(model).filter((name) => can(subject, path, name)));
      expect(held((...asked) => engine.can(...asked))).toEqual(
        held((...asked) => reference.can(config, model, ...asked)),
      );
      expect(listed).toEqual(held((...asked) => engine.can(...asked)));
    });
  });

  test('so it does by name alone, which it may once there is no policy', () => {
    afterAnyHistory(model, ({ engine, config }) => {
      engine.apply(config.policies.map(({ id }) => ({ op: 'removePolicy', id })));
      const privilege = sampleOf(model)[3];
      const expected = grid((subject, path) =>
        reference.can({ ...config, policies: [] }, model, subject, path, privilege),
      );
      expect(grid((subject, path) => engine.can(subject, path, privilege))).toEqual(expected);
      expect(CALLERS.map((subject) => engine.filter(subject, PATHS, privilege))).toEqual(
        expected.map((row) => PATHS.filter((_, at) => row[at])),
      );
    });
  });

  test('a lone `perm`, which has a shortcut, decides as it does inside an `and`', () => {
    const ids = [
      100,
      '100',
      101,
      1000,
      0,
      -0,
      -1,
      1.5,
      2 ** 31,
      2 ** 32 + 100,
      '0100',
      'dev',
      'dev/web',
      `${'a/'.repeat(40)}a`,
      '..',
      '',
      null,
    ];
    afterAnyHistory(model, ({ engine, config }) => {
      for (const changes of [[], config.policies.map(({ id }) => ({ op: 'removePolicy', id }))]) {
        engine.apply(changes);
        for (const template of ['/vms/{id}', '/vms/{id}/disk', '/pool/{id}']) {
          const perm = ['perm', template, [sampleOf(model)[3]]];
          const decisions = (decide) => CALLERS.map((subject) => ids.map((id) => decide(subject, { id })));
          expect(decisions(engine.compile({ check: perm }))).toEqual(
            decisions(engine.compile({ check: ['and', perm] })),
          );
        }
      }
    });
  });

  test('toConfig holds what the changes made, and loads into an equal engine', () => {
    afterAnyHistory(model, ({ engine, config }) => {
      expect(unordered(engine.toConfig())).toEqual(unordered(config));
      const loaded = new Engine(model, JSON.parse(JSON.stringify(engine.toConfig())));
      expect(loaded.toConfig()).toEqual(engine.toConfig());
      expect(gridOf(loaded)).toEqual(gridOf(engine));
    });
  });

  test('a batch that ends in a bad change leaves no trace', () => {
    fc.assert(
      fc.property(batches(model), batches(model, 40), (history, more) => {
        const { engine } = replay(model, history);
        const rehearsal = new Engine(model, engine.toConfig());
        const valid = more.flat().filter((change) => accepts(rehearsal, [change]));
        const before = [engine.toConfig(), gridOf(engine)];
        expect(() => engine.apply([...valid, { op: 'removeUser', id: 'nobody@pve' }])).toThrow('nobody@pve');
        expect([engine.toConfig(), gridOf(engine)]).toEqual(before);
        engine.apply(valid);
        expect(gridOf(engine)).toEqual(gridOf(rehearsal));
      }),
      SEED,
    );
  });

  test('a token never exceeds its user', () => {
    afterAnyHistory(model, ({ engine, config }) => {
      const excess = config.tokens.flatMap(({ id }) =>
        PATHS.flatMap((path) => {
          const user = id.split('!')[0];
          const ofUser = engine.permissions(user, path);
          return Object.entries(engine.permissions(id, path)).filter(
            ([name, propagates]) =>
              !(name in ofUser) ||
              (propagates && !ofUser[name]) ||
              (engine.can(id, path, name) && !engine.can(user, path, name)),
          );
        }),
      );
      expect(excess).toEqual([]);
    });
  });

  test('filter, whoCan, explain, authorize and effectivePermissions agree with can and permissions', () => {
    afterAnyHistory(model, ({ engine }) => {
      for (const privilege of sampleOf(model)) {
        const can = (subject, path) => engine.can(subject, path, privilege);
        expect(grid((subject, path) => engine.explain(subject, path, privilege).allowed)).toEqual(grid(can));
        const asked = engine.compile({ check: ['perm', '{path}', [privilege]] });
        // An expression lets a superuser pass without looking at the path.
        const passes = (subject, path) =>
          asked(subject, { path }).allowed && !(subject.startsWith('root@pam') && !reference.objectAt(model, path));
        expect(grid(passes)).toEqual(grid(can));
        expect(CALLERS.map((subject) => engine.filter(subject, PATHS, privilege))).toEqual(
          CALLERS.map((subject) => PATHS.filter((path) => can(subject, path))),
        );
        expect(PATHS.map((path) => engine.whoCan(path, privilege))).toEqual(
          PATHS.map((path) => CALLERS.filter((subject) => can(subject, path)).sort()),
        );
      }
      for (const subject of CALLERS) {
        const listing = Object.entries(engine.effectivePermissions(subject));
        expect(listing).toEqual(listing.map(([path]) => [path, engine.permissions(subject, path)]));
      }
    });
  });

  test('the entries that explain calls deciding are those that count in the reference model', () => {
    const named = (entries) =>
      [...new Set(entries.map(({ path, subject, role }) => `${path} ${subject} ${role}`))].sort();
    afterAnyHistory(model, ({ engine, config }) => {
      const sides = grid((subject, path) =>
        engine
          .explain(subject, path, sampleOf(model)[3])
          .sides.map((side) => ({ ...side, path: reference.objectAt(model, path) })),
      )
        .flat(2)
        .filter(({ subject, reason }) => subject !== 'root@pam' && !reason.startsWith('policy'));
      const deciding = ({ entries }) => entries.filter(({ effect }) => effect === 'decides');
      expect(sides.map((side) => named(deciding(side)))).toEqual(
        sides.map(({ subject, path }) => named(reference.countingEntries(config, model, subject, path))),
      );
      expect(sides.map((side) => deciding(side).some((entry) => entry.hasPrivilege))).toEqual(
        sides.map((side) => side.held),
      );
    });
  });
});

test('writing a user.cfg and reading it loses nothing', () => {
  afterAnyHistory(proxmox, ({ engine }) => {
    engine.apply(engine.toConfig().policies.map(({ id }) => ({ op: 'removePolicy', id })));
    engine.apply(engine.toConfig().entries.map((entry) => ({ op: 'grant', ...entry, expires: 0 })));
    const { config, warnings } = parseUserCfg(formatUserCfg(engine.toConfig()));
    expect(warnings).toEqual([]);
    expect(new Engine(proxmox, config).toConfig()).toEqual(engine.toConfig());
  });
});
