import fc from 'fast-check';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { whereCan } from '../../src/analysis.js';
import { childrenIn, inScope } from '../../src/core/scope/index.js';
import { Engine } from '../../src/index.js';
import { isUnder, renamed, unordered } from '../reference/change.js';
import * as reference from '../reference/decide.js';
import {
  accepts,
  batches,
  CALLERS,
  DECLARING,
  grid,
  LATER,
  MODELS,
  PATHS,
  replay,
  SEED,
  SOON,
  sampleOf,
} from './worlds.js';

const forAny = (model, ...rest) => {
  const check = rest.pop();
  fc.assert(
    fc.property(batches(model), ...rest, (history, ...more) => check(replay(model, history), ...more)),
    { ...SEED, numRuns: 25, endOnFailure: true },
  );
};

const answersOf = (engine, subject, paths = PATHS) =>
  sampleOf(engine.model).map((privilege) => paths.filter((path) => engine.can(subject, path, privilege)));

const childOf = (path, id) => `${path === '/' ? '' : path}/${id}`;

/** Beside, below and almost like those that the config names. */
const UNNAMED = [...PATHS, '/vms/100-x', '/vms/1001', '/vms/0100', '/vms/x', '/vms/101/a/disk', '/nodes/n2'].flatMap(
  (path) => [path, ...['7', 'web', 'disk', 'a/web'].map((child) => childOf(path, child))],
);

afterEach(() => vi.useRealTimers());

describe.each([...MODELS, ...DECLARING])('$name', (model) => {
  test('a scope, sent as JSON, has just the paths that can allows', () => {
    forAny(model, fc.constantFrom(undefined, { mfa: true }, { mfa: false }), ({ engine }, context) => {
      for (const subject of [...CALLERS, { id: 'new@pve', groups: ['g0', 'g4'] }]) {
        for (const privilege of sampleOf(model).slice(1, 4)) {
          const scope = JSON.parse(JSON.stringify(engine.scope(subject, privilege, context)));
          expect(UNNAMED.filter((path) => inScope(scope, path))).toEqual(
            engine.filter(subject, UNNAMED, privilege, context),
          );
        }
      }
    });
  });

  test('without patterns, it names no path on which the answer stays the same', () => {
    forAny(model, ({ engine }) => {
      for (const subject of CALLERS) {
        const scope = engine.scope(subject, sampleOf(model)[1]);
        const tellsSomething = (path) => {
          const { [path]: _, ...others } = scope.paths;
          const near = [
            path,
            ...['web', '77', 'vms', '00000000-0000-0000-0000-000000000000'].map((id) => childOf(path, id)),
          ];
          return near.some((each) => inScope(scope, each) !== inScope({ ...scope, paths: others }, each));
        };
        if (scope.filters.length === 0)
          expect(Object.keys(scope.paths).filter((path) => !tellsSomething(path))).toEqual([]);
      }
    });
  });

  test('childrenIn and whereCan say what can does', () => {
    const ids = ['100', '101', '102', '1000', '10', '7'];
    forAny(model, ({ engine, config }) => {
      const isPartial = config.policies.some(({ paths }) => paths.includes('/vms/10*'));
      for (const subject of CALLERS) {
        const privilege = sampleOf(model)[1];
        const can = (path) => engine.can(subject, path, privilege);
        const { paths, below } = whereCan(engine, subject, privilege);
        const unnamed = below.flatMap((path) => ['55', 'web'].map((id) => childOf(path, id)));
        const stated = [
          ...paths,
          ...unnamed.filter((path) => reference.objectAt(model, path) && !PATHS.includes(path)),
        ];
        expect(stated.filter((path) => !can(path))).toEqual([]);
        if (isPartial) continue;
        const { only, except } = childrenIn(engine.scope(subject, privilege), '/vms');
        expect(ids.filter((id) => only?.includes(id) ?? !except.includes(id))).toEqual(
          ids.filter((id) => can(`/vms/${id}`)),
        );
      }
    });
  });

  test('a described caller equals a stored one, and leaves no trace', () => {
    const described = fc.record({
      id: fc.constantFrom('ann@pve', 'cy@pve', 'root@pam', 'new@pve'),
      groups: fc.subarray(['g0', 'g1', 'g2', 'g3', 'g4', 'g5', 'unknown']),
    });
    forAny(model, described, ({ engine, config }, who) => {
      const everything = () => [engine.toConfig(), [...CALLERS, who.id].map((subject) => answersOf(engine, subject))];
      const before = everything();
      const stored = new Engine(model, reference.storing(config, who));
      const privilege = sampleOf(model)[1];
      const ask = (asked, subject) => [
        answersOf(asked, subject),
        asked.filter(subject, PATHS, privilege),
        asked.scope(subject, privilege),
        asked.effectivePermissions(subject),
        PATHS.map((path) => asked.explain(subject, path, privilege)),
        PATHS.map((path) => asked.authorize(subject, { check: ['perm', '{path}', [privilege]] }, { path })),
      ];
      expect(ask(engine, who)).toEqual(ask(stored, who.id));
      expect(everything()).toEqual(before);
    });
  });

  test('an expired entry equals a revoked one, whichever way the clock moves', () => {
    forAny(
      model,
      fc.array(fc.constantFrom(2, SOON - 0.001, SOON, LATER - 1, LATER), { minLength: 3 }),
      ({ engine, config }, times) => {
        const privilege = sampleOf(model)[1];
        const ask = (asked) => [
          grid((subject, path) => asked.can(subject, path, privilege)),
          CALLERS.map((subject) => [asked.effectivePermissions(subject), asked.scope(subject, privilege)]),
          PATHS.map((path) => asked.whoCan(path, privilege)),
          asked.entries().map(({ expires: _, ...entry }) => entry),
        ];
        for (const time of times.slice(0, 3)) {
          vi.setSystemTime(time * 1000);
          const entries = config.entries.filter(reference.isLive).map(({ expires: _, ...entry }) => entry);
          expect(ask(engine)).toEqual(ask(new Engine(model, { ...config, entries })));
        }
        vi.useRealTimers();
      },
    );
  });

  test('a move keeps every answer, under the new names', () => {
    forAny(model, fc.constantFrom('/vms/100', '/vms/101'), ({ engine, config }, from) => {
      // What `/vms/10*` says of an object follows from its name, so the new name has the same beginning.
      const move = { op: 'move', from, to: '/vms/105' };
      const paths = UNNAMED.filter((path) => !isUnder(move.to, path));
      const before = CALLERS.map((subject) => answersOf(engine, subject, paths));
      expect(accepts(engine, [move])).toBe(true);
      const moved = paths.map((path) => renamed(move, path));
      const expected = before.map((lists) => lists.map((list) => list.map((path) => renamed(move, path))));
      expect(CALLERS.map((subject) => answersOf(engine, subject, moved))).toEqual(expected);
      expect(engine.entries({ under: from })).toEqual([]);
      expect(engine.toConfig().entries).toHaveLength(config.entries.length);
    });
  });

  test('entries lists those of the config that match', () => {
    const query = fc.record(
      {
        under: fc.constantFrom('/', '/vms', '/vms/100', '/pool/dev'),
        subject: fc.constantFrom('ann@pve', '@g0', 'nobody'),
      },
      { requiredKeys: [] },
    );
    forAny(model, query, ({ engine, config }, { under, subject }) => {
      const matches = (entry) => isUnder(under ?? '/', entry.path) && (subject ?? entry.subject) === entry.subject;
      expect(unordered(engine.entries({ under, subject }))).toEqual(
        unordered(config.entries.filter(reference.isLive).filter(matches)),
      );
    });
  });
});
