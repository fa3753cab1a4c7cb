import { installRules, type ObjectType, OpenNebula, type Right, type World } from 'permtree/opennebula';
import { Random } from '../random.js';
import type { Workload } from './workload.js';

type Owned = NonNullable<World['objects']>[number] & { readonly owner: number; readonly group: number };

const TYPES: readonly ObjectType[] = ['VM', 'VM', 'VM', 'VM', 'VM', 'IMAGE', 'IMAGE', 'TEMPLATE', 'TEMPLATE', 'NET'];
const MODES = ['600', '600', '600', '640', '660', '644'];
const RIGHTS: readonly Right[] = ['USE', 'USE', 'USE', 'MANAGE', 'MANAGE', 'ADMIN'];
const [FIRST_USER, FIRST_GROUP, CLUSTERS] = [2, 100, 4];

/** Tenants of ten users, each with an admin and a cluster. One object in fifty is locked, and one in fifty is shared. */
export const workload: Workload = (size) => {
  const random = new Random(size);
  const [userCount, groupCount] = [Math.ceil(size / 10), Math.ceil(size / 100)];
  const anyUser = (): number => FIRST_USER + random.below(userCount);
  const anyGroup = (): number => FIRST_GROUP + random.below(groupCount);
  const groupOf = (user: number): number => FIRST_GROUP + ((user - FIRST_USER) % groupCount);

  const objects = Array.from({ length: size }, (_, id): Owned => {
    const [type, owner] = [random.pick(TYPES), anyUser()];
    return {
      type,
      id,
      name: `${type.toLowerCase()}-${id}`,
      owner,
      group: groupOf(owner),
      mode: random.pick(MODES),
      ...(type === 'NET' && { clusters: [random.below(CLUSTERS)], reservation: random.chance(0.3) }),
      ...(random.chance(0.02) && { lock: random.pick(['USE', 'MANAGE'] as const), lockOwner: owner }),
    };
  });
  const users = Array.from({ length: userCount }, (_, at) => FIRST_USER + at).map((id) => ({
    id,
    name: `user-${id}`,
    groups: [groupOf(id), ...(random.chance(0.3) ? [anyGroup()] : [])],
  }));
  const groups = Array.from({ length: groupCount }, (_, at) => FIRST_GROUP + at);
  const one = new OpenNebula({
    users: [{ id: 0, name: 'oneadmin', groups: [0] }, ...users],
    objects,
    rules: [
      ...installRules,
      ...groups.flatMap((id) => [`@${id} VM+IMAGE+TEMPLATE/* CREATE *`, `@${id} NET/%${id % CLUSTERS} USE`]),
      ...objects.filter(() => random.chance(0.02)).map(({ type, id }) => `#${anyUser()} ${type}/#${id} USE`),
    ],
  });
  for (const group of groups) one.addGroupAdmin(FIRST_USER + group - FIRST_GROUP, group);

  const unlocked = objects.filter(({ lock }) => !lock);
  const objectFor = (turn: number): Owned => unlocked[(turn * 7919) % unlocked.length] as Owned;
  const userFor = (turn: number): number => FIRST_USER + ((turn * 7919) % userCount);
  return {
    questions(count) {
      const asked = Array.from({ length: count }, () => {
        const { type, id, owner } = random.pick(objects);
        return { user: random.chance(0.55) ? owner : anyUser(), right: random.pick(RIGHTS), target: { type, id } };
      });
      return () => {
        let allowed = 0;
        for (const { user, right, target } of asked) if (one.can(user, right, target)) allowed++;
        return allowed;
      };
    },
    changes: {
      rule(turn) {
        const { type, id } = objectFor(turn);
        one.removeRule(one.addRule(`#${userFor(turn)} ${type}/#${id} MANAGE`));
      },
      chmod(turn) {
        const object = objectFor(turn);
        one.chmod(0, object, '664');
        one.chmod(0, object, object.mode as string);
      },
      chown(turn) {
        const { type, id, owner, group } = objectFor(turn);
        one.updateObject({ type, id, owner: userFor(turn), group: groupOf(userFor(turn)) });
        one.updateObject({ type, id, owner, group });
      },
      lock(turn) {
        one.lock(0, objectFor(turn));
        one.unlock(0, objectFor(turn));
      },
      membership(turn) {
        const { id, groups: before } = users[userFor(turn) - FIRST_USER] as (typeof users)[number];
        one.updateUser({ id, groups: [...before, 1] });
        one.updateUser({ id, groups: before });
      },
      user(turn) {
        const id = FIRST_USER + userCount + turn;
        one.addUser({ id, name: `user-${id}`, groups: [groupOf(id)] });
        one.remove({ type: 'USER', id });
      },
      group(turn) {
        const id = FIRST_GROUP + groupCount + turn;
        one.addGroup(id);
        one.remove({ type: 'GROUP', id });
      },
      object(turn) {
        const owner = userFor(turn);
        one.remove(
          one.addObject({ type: 'VM', id: size + turn, name: `vm-${size + turn}`, owner, group: groupOf(owner) }),
        );
      },
    },
  };
};
