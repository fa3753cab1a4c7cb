import { expect, test } from 'vitest';
import { Random } from '../../../bench/random.js';
import { PermtreeError } from '../../../src/base/errors.js';
import { isChange } from '../../../src/core/changes/apply.js';
import { stateOf } from '../../../src/core/engine.js';
import { dryRunWorld } from '../../../src/system-api/installation.js';
import { open } from '../../../src/systems/vergeos/installation.js';
import { change, world } from '../worlds/vergeos.js';

const SEEDS = Array.from({ length: 25 }, (_, at) => 7919 * (at + 1));
const reopened = (cloud) => open(JSON.parse(JSON.stringify(cloud.toWorld())));

function picture(cloud) {
  const objects = [...cloud.objects()];
  const shown = objects.map(({ path }) => cloud.names.path(path));
  return { world: cloud.toWorld(), config: cloud.engine.toConfig(), objects, shown, lint: [...cloud.lint()] };
}

function succeeds(step) {
  try {
    step();
    return true;
  } catch (error) {
    if (error instanceof PermtreeError) return false;
    throw error;
  }
}

test.each(SEEDS)(
  'a changed cloud is as one opened afresh, and a failed or tried change leaves no trace: %i',
  (seed) => {
    const random = new Random(seed);
    const cloud = open(world(random));
    let made = 0;
    for (let turn = 0; turn < 30; turn++) {
      const [before, twin] = [picture(cloud), reopened(cloud)];
      const next = change(random, before.world);
      expect(isChange(next)).toBe(false);

      succeeds(() =>
        dryRunWorld(
          stateOf(cloud.engine),
          () => cloud.apply([next], 0),
          () => {},
        ),
      );
      expect(() => cloud.apply([next, { op: 'fail' }])).toThrow(PermtreeError);
      expect(picture(cloud)).toEqual(before);

      const isMade = succeeds(() => cloud.apply([next]));
      expect(succeeds(() => twin.apply([next]))).toBe(isMade);
      const after = picture(cloud);
      expect([picture(twin), picture(reopened(cloud))]).toEqual([after, after]);
      expect(after.shown.map(cloud.names.pathOf)).toEqual(after.objects.map(({ path }) => path));
      if (isMade) made++;
    }
    expect(made).toBeGreaterThan(15);
  },
);

test.each(SEEDS.slice(0, 8))('whatever is denied has a remedy that allows it: %i', (seed) => {
  const random = new Random(seed);
  const cloud = open(world(random));
  const { engine } = cloud;
  for (const { path } of cloud.objects()) {
    const [{ name }, level] = [random.pick(cloud.toWorld().users), random.pick(engine.model.privileges)];
    const allows = ({ changes }) =>
      dryRunWorld(
        stateOf(engine),
        () => cloud.apply(changes, 0),
        () => engine.can(name, path, level),
      );
    expect(engine.can(name, path, level) || [...cloud.remedies(name, path, level)].some(allows)).toBe(true);
  }
});

test.each(SEEDS)('the permissions that lint calls idle can all go at once, and no answer changes: %i', (seed) => {
  const cloud = open(world(new Random(seed)));
  const { engine } = cloud;
  const paths = [...cloud.objects()].map(({ path }) => path);
  const answers = () => paths.flatMap((path) => engine.model.privileges.map((level) => engine.whoCan(path, level)));
  const before = answers();
  const idle = [...cloud.lint()].filter(({ code }) => code === 'no-effect');
  cloud.apply(idle.flatMap(({ remedy }) => remedy?.changes ?? []));
  expect(answers()).toEqual(before);
});
