import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { diff, explain, lint, whereCan } from '../../src/analysis.js';
import { levelsOf } from '../../src/core/path.js';
import { Engine, proxmox } from '../../src/index.js';
import { objectAt } from '../reference/decide.js';
import { PATHS as ALL_PATHS, accepts, batches, CALLERS, MODELS, replay, SEED, sampleOf } from './worlds.js';

const PATHS = ALL_PATHS.filter((path) => objectAt(proxmox, path));
const CONTEXT = { mfa: true };
const heldBy = (engine, subject, path) =>
  engine.model.privileges.filter((each) => engine.can(subject, path, each, CONTEXT)).sort();
const copyOf = (engine) => new Engine(engine.model, engine.toConfig());

function covers({ path, scope, except }, other) {
  const levels = levelsOf(other);
  if (!levels.includes(path) || except.some((each) => levels.includes(each))) return false;
  return scope === 'tree' || (scope === 'path') === (other === path);
}

/** What `differences` say of one subject and path. */
function told(differences, subject, path) {
  const found = differences.filter(
    ({ subjects, places }) => subjects.includes(subject) && places.some((place) => covers(place, path)),
  );
  expect(found.length).toBeLessThan(2);
  return { gains: found[0]?.gains ?? [], loses: found[0]?.loses ?? [] };
}

function bruteForce(before, after, subject, path) {
  const [old, now] = [heldBy(before, subject, path), heldBy(after, subject, path)];
  return { gains: now.filter((each) => !old.includes(each)), loses: old.filter((each) => !now.includes(each)) };
}

/** Proxmox checks nothing below a guest. A pattern is compared only on the paths that a config names. */
function comparedPaths(...engines) {
  const configs = engines.map((engine) => engine.toConfig());
  const named = configs.flatMap(({ entries, links }) => [...entries, ...links].flatMap(({ path }) => levelsOf(path)));
  const hasPatterns = configs.some(({ policies }) =>
    policies.some(({ paths }) => paths.some((path) => path.includes('*'))),
  );
  return PATHS.filter((path) =>
    hasPatterns ? named.includes(path) : engines[0].model !== proxmox || path !== '/vms/100/disk',
  );
}

const withoutPolicies = (history) => history.filter((batch) => !batch.some(({ op }) => op === 'addPolicy'));

describe.each(MODELS)('$name', (model) => {
  const histories = fc
    .tuple(batches(model), fc.boolean())
    .map(([history, keep]) => (keep ? history : withoutPolicies(history)));

  test('diff equals brute force', () => {
    let changed = 0;
    const property = fc.property(histories, fc.nat(12), (history, edits) => {
      const before = replay(model, history.slice(0, Math.max(0, history.length - edits ** 2))).engine;
      const after = replay(model, history).engine;
      const { differences } = diff(before, after, CONTEXT);
      changed += differences.length;
      for (const path of comparedPaths(before, after)) {
        for (const subject of CALLERS) {
          expect(told(differences, subject, path), `${subject} ${path}`).toEqual(
            bruteForce(before, after, subject, path),
          );
        }
      }
    });
    fc.assert(property, SEED);
    expect(changed).toBeGreaterThan(100);
  });

  test('a fix allows the check, takes nothing away, and tells all else that it grants', () => {
    let fixes = 0;
    const question = fc.tuple(
      ...[CALLERS.slice(0, -1), PATHS, sampleOf(model)].map((items) => fc.constantFrom(...items)),
    );
    const property = fc.property(
      histories,
      fc.array(question, { minLength: 4, maxLength: 4 }),
      (history, questions) => {
        const { engine } = replay(model, history);
        const config = engine.toConfig();
        for (const [subject, path, privilege] of questions) {
          const { allowed, fix, reason } = explain(engine, subject, path, privilege, { context: CONTEXT });
          expect(engine.toConfig()).toEqual(config);
          if (allowed || reason === 'unknown-subject' || (!fix && config.policies.length > 0)) continue;
          const isMisspelt = model === proxmox && /^\/(vms\/10$|elsewhere\/|docs\/)/.test(path);
          if (isMisspelt && !fix) continue;
          fixes++;
          const fixed = copyOf(engine);
          fixed.apply(JSON.parse(JSON.stringify(fix.changes)));
          expect(fixed.can(subject, path, privilege, CONTEXT)).toBe(true);
          const compared = comparedPaths(engine);
          for (const [caller, where] of CALLERS.flatMap((each) => PATHS.map((other) => [each, other]))) {
            const { gains, loses } = bruteForce(engine, fixed, caller, where);
            expect(loses).toEqual([]);
            const propagating = Object.entries(engine.permissions(caller, where)).filter(([, flag]) => flag);
            expect(fixed.permissions(caller, where)).toMatchObject(Object.fromEntries(propagating));
            const others = gains.filter((each) => caller !== subject || where !== path || each !== privilege);
            if (compared.includes(where))
              expect(told(fix.alsoGrants, caller, where).gains, `${caller} ${where}`).toEqual(others);
          }
        }
      },
    );
    fc.assert(property, { ...SEED, numRuns: 40 });
    expect(fixes).toBeGreaterThan(30);
  });

  test('where-can agrees with can, and the fixes of lint apply', () => {
    const property = fc.property(
      histories.map(withoutPolicies),
      fc.constantFrom(...sampleOf(model)),
      (history, privilege) => {
        const { engine } = replay(model, history);
        for (const subject of CALLERS) {
          const { paths, below } = whereCan(engine, subject, privilege);
          expect(paths.filter((path) => !engine.can(subject, path, privilege))).toEqual([]);
          const allowed = engine.filter(subject, comparedPaths(engine), privilege);
          expect(
            allowed.filter(
              (path) =>
                !paths.includes(path) &&
                !levelsOf(path)
                  .slice(0, -1)
                  .some((level) => below.includes(level)),
            ),
          ).toEqual([]);
        }
        for (const { code, fix } of lint(engine)) {
          const fixed = copyOf(engine);
          expect(accepts(fixed, fix.changes)).toBe(true);
          if (code === 'no-effect') expect(diff(engine, fixed).differences).toEqual([]);
        }
      },
    );
    fc.assert(property, { ...SEED, numRuns: 30 });
  });
});
