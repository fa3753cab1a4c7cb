import { expect, test } from 'vitest';
import { Random } from '../../../bench/random.js';
import { stateOf } from '../../../src/core/engine.js';
import { PermtreeError } from '../../../src/index.js';
import { dryRunWorld } from '../../../src/system-api/installation.js';
import { namesOf } from '../../../src/system-api/naming.js';
import { open } from '../../../src/systems/opennebula/installation.js';
import { change, world } from '../worlds/opennebula.js';

const SEEDS = Array.from({ length: 10 }, (_, at) => 7919 * (at + 1));
const LEVELS = ['USE', 'MANAGE', 'ADMIN'];

/** All that can be seen of an installation. */
function viewOf(one) {
  const [config, names] = [one.engine.toConfig(), namesOf(one.engine)];
  return JSON.stringify({
    world: one.toWorld(),
    config,
    objects: [...one.objects()].map((object) => [object, names.path(object.path)]),
    entries: config.entries.map((entry) => [names.subject(entry.subject), names.entry(entry)]),
    findings: [...one.lint()],
  });
}

function questionsOf(one) {
  return one
    .toWorld()
    .users.flatMap(({ id }) =>
      [...one.objects()].flatMap(({ path, parent }) =>
        (parent ? LEVELS : ['CREATE']).map((right) => [`${id}`, path, right]),
      ),
    );
}

const allowedIn = (one, questions) => questions.filter((question) => one.engine.can(...question));
const tried = (one, changes, observe) => dryRunWorld(stateOf(one.engine), () => one.apply(changes, 0), observe);

test.each(SEEDS)('a changed zone is a freshly opened one, and what fails or is tried leaves no trace (%i)', (seed) => {
  const random = new Random(seed);
  const one = open(world(random));
  let made = 0;
  for (let turn = 0; turn < 30; turn++) {
    const before = viewOf(one);
    const fresh = open(JSON.parse(JSON.stringify(one.toWorld())));
    expect(viewOf(fresh)).toBe(before);
    const next = change(random, one.toWorld());
    expect(() => one.apply([next, { op: 'removeRule', rule: 9999 }])).toThrow(PermtreeError);
    try {
      fresh.apply([next]);
    } catch (error) {
      expect([error instanceof PermtreeError, viewOf(one)]).toEqual([true, before]);
      continue;
    }
    expect(tried(one, [next], () => viewOf(one))).toBe(viewOf(fresh));
    expect(viewOf(one)).toBe(before);
    one.apply([next]);
    made++;
  }
  expect(made).toBeGreaterThan(15);
});

test.each(SEEDS)('whatever is printed is taken back, and all that is made up has words (%i)', (seed) => {
  const one = open(world(new Random(seed)));
  const [{ entries, links, policies }, names] = [one.engine.toConfig(), namesOf(one.engine)];
  const paths = [...entries, ...one.objects()].map(({ path }) => path).concat(links.map(({ parent }) => parent));
  const subjects = entries.map(({ subject }) => subject);
  expect(paths.map((path) => names.pathOf(names.path(path)))).toEqual(paths);
  expect(subjects.map((subject) => names.subjectOf(names.subject(subject)))).toEqual(subjects);
  expect([...entries.map(names.entry), ...policies.map(({ id }) => names.policy(id))]).not.toContain(undefined);
});

test.each(SEEDS.slice(0, 4))('each denial has a remedy, but for a locked document (%i)', (seed) => {
  const one = open(world(new Random(seed)));
  const unmended = questionsOf(one).filter(
    (question) =>
      !one.engine.can(...question) &&
      ![...one.remedies(...question)].some(({ changes }) => tried(one, changes, () => one.engine.can(...question))),
  );
  expect(unmended.filter(([, path]) => !(path.startsWith('/DOCUMENT/') && one.records.objects.get(path).lock))).toEqual(
    [],
  );
});

test.each(SEEDS)('the rules that have no effect can all go, and no answer changes (%i)', (seed) => {
  const random = new Random(seed);
  const one = open(world(random));
  for (let turn = 0; turn < 300; turn++) {
    const next = change(random, one.toWorld());
    if (next.op === 'addRule') {
      try {
        one.apply([next]);
      } catch (error) {
        expect(error.code).toBe('already-exists');
      }
    }
  }
  const questions = questionsOf(one);
  const deletions = [...one.lint()].filter(({ code }) => code === 'no-effect').flatMap(({ remedy }) => remedy.changes);
  expect(deletions).not.toEqual([]);
  expect(tried(one, deletions, () => allowedIn(one, questions))).toEqual(allowedIn(one, questions));
});
