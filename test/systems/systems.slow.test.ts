// What holds for every system, on seeded worlds. A system joins by a file in `worlds/`.

import { describe, expect, test } from 'vitest';
import { Random } from '../../bench/random.js';
import { explain, lint } from '../../src/analysis.js';
import { PermtreeError } from '../../src/base/errors.js';
import { stateOf } from '../../src/core/engine.js';
import { knownPaths } from '../../src/core/listing.js';
import { isWithin } from '../../src/core/path.js';
import { parseDocument } from '../../src/document.js';
import { findInstallation } from '../../src/system-api/installation.js';
import { namesOf } from '../../src/system-api/naming.js';
import { findModel, systemOf } from '../../src/system-api/registry.js';
import { engineFrom } from '../../src/system-api/saved-world.js';
import '../../src/systems/all.js';
import { SYSTEM_NAMES } from '../../src/systems/table.js';
import { permtree } from '../support/cli.js';
import { onEachDatabase, opened, sqlite } from '../support/stores.js';

const SEEDS = Array.from({ length: 6 }, (_, at) => Number(process.env.PERMTREE_SEED ?? 2026) + 7919 * at);
const CONTEXT = { time: Date.now(), ip: '10.0.0.1', mfa: true };

const worldOf = (engine) =>
  JSON.parse(JSON.stringify(findInstallation(stateOf(engine))?.toWorld() ?? engine.toConfig()));
const callersOf = (engine) => [...stateOf(engine).callers.keys()].sort();

function pathsOf(engine) {
  const objects = findInstallation(stateOf(engine))?.objects();
  return [...(objects ? Array.from(objects, ({ path }) => path) : knownPaths(stateOf(engine)))].sort();
}

/** Each allowed subject, path and privilege, as one text. */
function allowsOf(engine, paths = pathsOf(engine)) {
  const allows = (path, privilege) =>
    engine.whoCan(path, privilege, CONTEXT).map((who) => `${who}\n${path}\n${privilege}`);
  return new Set(paths.flatMap((path) => engine.model.privileges.flatMap((privilege) => allows(path, privilege))));
}

function namesIn(engine) {
  const { subject, path } = namesOf(engine);
  return [callersOf(engine).map(subject), pathsOf(engine).map(path)];
}

const isRefusal = (error) => error instanceof PermtreeError || Promise.reject(error);

describe.each(SYSTEM_NAMES.map((name) => [name, systemOf(findModel(name))]))('%s', async (name, system) => {
  const seeded = await import(`./worlds/${name}.ts`);
  const [model] = system.models;
  const contentsOf = (world) => (system.opening ? { model, config: {}, world } : { model, config: world });

  /** What the command line's verbs commit. */
  function verbOf(random, engine) {
    const { users, groups, roles } = stateOf(engine);
    const [id, group = 'none', role] = [users, groups, roles].map((table) => random.pick([...table.ids()]));
    return random.pick([
      { op: 'grant', path: random.pick(pathsOf(engine)), subject: random.pick([id, `@${group}`]), role },
      { op: 'revoke', ...random.pick(engine.entries()) },
      { op: random.pick(['addMember', 'removeMember']), group, member: id },
      { op: 'addUser', id: `new${random.below(1000)}@pve` },
      { op: 'removeUser', id },
    ]);
  }

  /** A store that has taken `count` seeded changes. One that it refuses must leave no trace. */
  async function changed(seed, count, database = sqlite) {
    const [random, location] = [new Random(seed), await database.place()];
    const store = await opened(location, { model });
    const { engine } = store;
    await store.replace(contentsOf(seeded.world(random)));
    let taken = 0;
    for (let turn = 0; turn < count; turn++) {
      const before = engine.toConfig();
      const change = random.chance(0.7) ? seeded.change(random, worldOf(engine)) : verbOf(random, engine);
      const isRefused = await store.apply([change]).then(() => false, isRefusal);
      if (isRefused) expect(engine.toConfig(), JSON.stringify(change)).toEqual(before);
      else taken++;
    }
    expect(taken).toBeGreaterThan(count / 4);
    return { store, engine, random, location };
  }

  onEachDatabase((database) => {
    test.each(SEEDS.slice(0, database === sqlite ? undefined : 2))(
      'opened again, a changed store is a fresh import of its world: %i',
      async (seed) => {
        const { engine, location } = await changed(seed, 60, database);
        const [again, fresh] = [(await opened(location)).engine, engineFrom(contentsOf(worldOf(engine)))];
        expect(allowsOf(fresh).size).toBeGreaterThan(0);
        for (const each of [engine, again]) {
          expect(allowsOf(each)).toEqual(allowsOf(fresh));
          expect(namesIn(each)).toEqual(namesIn(fresh));
        }
        expect(again.toConfig()).toEqual(engine.toConfig());
      },
    );
  });

  test.each(SEEDS.slice(0, 3))('what an operator adds outlives changes, a follower and an export: %i', async (seed) => {
    const { store, engine, random, location } = await changed(seed, 10);
    const follower = await opened(location);
    const [user, path] = [callersOf(engine).find((id) => !id.includes('!')), pathsOf(engine).at(-1)];
    const { secret } = await store.createToken(`${user}!ci`, { privsep: false });
    await store.commit([
      {
        op: 'addPolicy',
        id: 'otp',
        effect: 'deny',
        subjects: ['*'],
        privileges: ['*'],
        paths: [path],
        conditions: { mfa: false },
      },
    ]);
    for (let turn = 0; turn < 10; turn++) await store.apply([seeded.change(random, worldOf(engine))]).catch(isRefusal);
    await follower.waitFor(store.revision);
    expect(follower.engine.toConfig()).toEqual(engine.toConfig());
    const { users, tokens } = stateOf(engine);
    if (users.get(user)?.enabled && tokens.has(`${user}!ci`))
      expect(await follower.verifyToken(`${user}!ci`, secret)).toBe(true);

    for (const format of ['json', 'yaml']) {
      const document = parseDocument((await permtree(['--store', location, 'export', '--format', format])).stdout);
      expect(document.config).toEqual(engine.toConfig());
      const place = await sqlite.place();
      await (await opened(place)).replace(document);
      const copy = (await opened(place)).engine;
      expect([copy.toConfig(), namesIn(copy)]).toEqual([engine.toConfig(), namesIn(engine)]);
    }
  });

  test.each(SEEDS)('a listing of permissions agrees with can: %i', async (seed) => {
    const { engine, location } = await changed(seed, 20);
    const allows = allowsOf(engine);
    const flat = (who, listing) =>
      Object.entries(listing).flatMap(([path, held]) => Object.keys(held).map((each) => `${who}\n${path}\n${each}`));
    const listed = callersOf(engine).flatMap((who) =>
      flat(who, Object.fromEntries(pathsOf(engine).map((path) => [path, engine.permissions(who, path, CONTEXT)]))),
    );
    expect(new Set(listed)).toEqual(allows);

    const isAllowed = (allow) => engine.can(...allow.split('\n'), CONTEXT);
    for (const who of callersOf(engine)) {
      expect(flat(who, engine.effectivePermissions(who, CONTEXT)).filter((each) => !isAllowed(each))).toEqual([]);
      const facts = [
        '--ip',
        CONTEXT.ip,
        '--mfa',
        '--time',
        new Date(CONTEXT.time).toISOString(),
        '--output-format',
        'json',
      ];
      const { stdout, stderr } = await permtree(['--store', location, 'user', 'permissions', ...facts, '--', who]);
      // As pveum does, Proxmox lists a disabled user's entries, with a warning.
      if (!system.opening && stderr.includes('fails every check')) continue;
      const printed = flat(who, JSON.parse(stdout));
      expect(printed.filter((each) => !isAllowed(each))).toEqual([]);
      if (system.opening)
        expect(new Set(printed)).toEqual(new Set([...allows].filter((each) => each.startsWith(`${who}\n`))));
    }
  });

  test.each(SEEDS)(
    "a fix, made as the system's own change, allows the check and grants what it said: %i",
    async (seed) => {
      const { store, engine, random } = await changed(seed, 10);
      const user = random.pick(callersOf(engine).filter((id) => !id.includes('!')));
      await store.createToken(`${user}!ci`);
      const paths = pathsOf(engine);
      const covers = ({ path: top, scope, except }, path) =>
        path === top
          ? scope !== 'below'
          : scope !== 'path' && isWithin(path, top) && !except.some((each) => isWithin(path, each));
      let fixed = 0;
      for (let turn = 0; turn < 40 && fixed < 8; turn++) {
        const question = [
          random.pick(callersOf(engine)),
          random.pick(paths),
          random.pick(model.privileges.filter(namesOf(engine).isShown)),
        ];
        const untouched = engine.toConfig();
        const { fix } = explain(engine, ...question, { context: CONTEXT });
        expect(engine.toConfig()).toEqual(untouched);
        if (!fix) continue;
        const said = fix.alsoGrants.flatMap(({ subjects, gains, places }) =>
          paths
            .filter((path) => places.some((place) => covers(place, path)))
            .flatMap((path) => subjects.flatMap((who) => gains.map((gain) => `${who}\n${path}\n${gain}`))),
        );
        const before = allowsOf(engine, paths);
        expect(fix.worldChanges === undefined).toBe(system.opening === undefined);
        expect(fix.commands).not.toEqual([]);
        await store.apply(fix.worldChanges ?? fix.changes);
        expect(allowsOf(engine, paths), fix.commands.join('\n')).toEqual(
          new Set([...before, ...said, question.join('\n')]),
        );
        fixed++;
      }
      expect(fixed).toBeGreaterThan(0);
    },
  );

  test("a finding's fix can be made, and then the finding is gone", async () => {
    let fixed = 0;
    for (const seed of SEEDS) {
      const { store, engine } = await changed(seed, 20);
      const findings = () => lint(engine, { context: CONTEXT });
      const fixable = findings().find(({ fix }) => (fix.worldChanges ?? fix.changes).length > 0);
      if (!fixable) continue;
      await store.apply(fixable.fix.worldChanges ?? fixable.fix.changes);
      expect(findings().map(({ message }) => message)).not.toContain(fixable.message);
      fixed++;
    }
    expect(fixed).toBeGreaterThan(0);
  });

  test.each(SEEDS)('every name that is printed is accepted as input, for the same thing: %i', async (seed) => {
    const { engine, random, location } = await changed(seed, 40);
    const { subject, subjectOf, path, pathOf, isShown } = namesOf(engine);
    const subjects = [...callersOf(engine), ...Array.from(stateOf(engine).groups.ids(), (id) => `@${id}`)];
    expect(subjects.map(subject).map(subjectOf)).toEqual(subjects);
    expect(subjects.map(subjectOf)).toEqual(subjects);
    const paths = pathsOf(engine);
    expect(paths.map(path).map(pathOf)).toEqual(paths);
    expect(paths.map(pathOf)).toEqual(paths);
    // An explanation may also name what a translation made up.
    const madeUp = [
      ...engine.entries().map((entry) => entry.path),
      ...engine.toConfig().links.map(({ parent }) => parent),
    ];
    expect(madeUp.map(path).map(pathOf)).toEqual(madeUp);

    for (let turn = 0; turn < 10; turn++) {
      const [who, where, privilege] = [callersOf(engine), paths, model.privileges.filter(isShown)].map((all) =>
        random.pick(all),
      );
      const { status, stderr } = await permtree([
        '--store',
        location,
        'check',
        '--',
        subject(who),
        path(where),
        privilege,
      ]);
      expect(status, stderr).toBe(engine.can(who, where, privilege, { time: Date.now() }) ? 0 : 1);
    }
  });
});
