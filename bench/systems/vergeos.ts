// A hosting cloud: teams in departments, each with its VMs, networks and tenants, and desktops for VDI users.

import { type Level, type Permission, type Scope, VergeOS, type World } from 'permtree/vergeos';
import { Random } from '../random.js';
import type { Site, Workload } from './workload.js';

const LEVELS: readonly Level[] = ['list', 'read', 'create', 'modify', 'delete'];
const TYPES = ['vms', 'vms', 'vms', 'vnets', 'tenants'];

interface Size {
  readonly objects: number;
  readonly users: number;
  readonly groups: number;
}

const userName = (user: number): string => `user${user}`;
const teamName = (team: number): string => `team${team}`;
const objectAt = (object: number): Scope => ({ type: TYPES[object % TYPES.length] as string, id: object + 1 });
const every = (count: number, from: number, step: number): number[] =>
  Array.from({ length: Math.ceil((count - from) / step) }, (_, at) => from + at * step);

/** User N and object N belong to team N, counted around. Every tenth team is a department that holds the next nine. */
function worldOf({ objects, users, groups }: Size): World {
  const permissions: Permission[] = [{ to: userName(0), on: 'cloud', levels: LEVELS }];
  for (const user of every(users, 1, 1)) {
    const [to, isVdi] = [userName(user), user % 2 === 1];
    permissions.push({ to, on: 'cloud', levels: isVdi ? ['list'] : ['list', 'read'] });
    permissions.push({ to, on: { type: 'users', id: user + 1 }, levels: ['list', 'read', 'modify'] });
    if (isVdi) permissions.push({ to, on: { type: 'vms', id: user * 5 + 1 }, levels: ['list', 'read'] });
  }
  for (const object of every(objects, 0, 1)) {
    const levels: Level[] = object % 3 === 0 ? ['list', 'read', 'modify', 'delete'] : ['list', 'read', 'modify'];
    permissions.push({ to: `@${teamName(object % groups)}`, on: objectAt(object), levels });
  }
  for (const team of every(groups, 0, 20)) {
    permissions.push({ to: `@${teamName(team)}`, on: { type: 'vms' }, levels: ['create'] });
  }
  return {
    root: userName(0),
    users: every(users, 0, 1).map((user) => ({ name: userName(user), id: user + 1, enabled: user % 50 !== 49 })),
    groups: every(groups, 0, 1).map((team) => ({
      name: teamName(team),
      id: team + 1,
      enabled: team % 25 !== 7,
      members: [
        ...every(users, team, groups).map(userName),
        ...(team % 10 === 0 ? every(Math.min(groups, team + 10), team + 1, 1) : []).map((at) => `@${teamName(at)}`),
      ],
    })),
    permissions,
  };
}

function changesOf(cloud: VergeOS, { objects, users, groups }: Size): Site['changes'] {
  const someone = (turn: number): string => userName(1 + (turn % (users - 1)));
  return {
    permission: (turn) => {
      const permission: Permission = { to: someone(turn), on: objectAt(turn % objects), levels: ['delete'] };
      cloud.grant(permission);
      cloud.revoke(permission);
    },
    member: (turn) => {
      const team = teamName((turn + 1) % groups);
      cloud.addMember(team, userName(turn % users));
      cloud.removeMember(team, userName(turn % users));
    },
    user: (turn) => {
      cloud.addUser({ name: `guest${turn}`, id: users + 1 + turn, type: 'normal' });
      cloud.removeUser(`guest${turn}`);
    },
    rename: (turn) => {
      cloud.renameUser(someone(turn), `renamed${turn}`);
      cloud.renameUser(`renamed${turn}`, someone(turn));
    },
    group: (turn) => {
      cloud.addGroup({ name: `project${turn}`, id: groups + 1 + turn, members: [someone(turn)] });
      cloud.removeGroup(`project${turn}`);
    },
    'disabled group': (turn) => {
      const team = `@${teamName((turn * 5 + 1) % groups)}`;
      cloud.setEnabled(team, false);
      cloud.setEnabled(team, true);
    },
    tenant: (turn) => {
      cloud.addTenant(objects + 1 + turn);
      cloud.removeTenant(objects + 1 + turn);
    },
  };
}

export const workload: Workload = (objects) => {
  const size = { objects, users: objects / 10, groups: objects / 100 };
  const cloud = new VergeOS(worldOf(size));
  const random = new Random(objects);
  const question = (): [string, Level, Scope] => {
    const user = random.below(size.users);
    const ofTeam = (user % size.groups) + size.groups * random.below(objects / size.groups);
    return [userName(user), random.pick(LEVELS), objectAt(random.chance(0.5) ? ofTeam : random.below(objects))];
  };
  return {
    questions(count) {
      const questions = Array.from({ length: count }, question);
      return () => {
        let allowed = 0;
        for (const [user, level, scope] of questions) if (cloud.can(user, level, scope)) allowed++;
        return allowed;
      };
    },
    changes: changesOf(cloud, size),
  };
};
