// People who can reach too much, or nothing.

import { sorted } from '../../../base/order.js';
import { levelsOf } from '../../../core/index.js';
import type { Report } from '../../../system-api/finding.js';
import { enableCall } from '../commands.js';
import { LEVELS, type Level } from '../model.js';
import { shownPath } from '../names.js';
import type { Records } from '../records.js';
import { isRow } from '../scope.js';

const WRITING: readonly Level[] = ['create', 'modify', 'delete'];
/** With fewer users, all of them may well be administrators. */
const FEWEST_USERS = 3;

/** A user, with the groups whose permissions count for them. */
interface Person {
  readonly name: string;
  readonly holders: readonly string[];
}

/** The findings about enabled users, and about the root account. */
export function* lintAccess(records: Records): Iterable<Report> {
  const { users, subjects } = records.view;
  const people = sorted(records.accounts.keys())
    .filter((name) => users.get(name)?.enabled)
    .map((name) => ({
      name,
      holders: [name, ...sorted(subjects.groupsOf(subjects.obtain(name)).map((group) => group.name))],
    }));
  const { root } = records;
  if (root !== undefined && users.get(root)?.enabled === false) {
    const { changes, commands } = enableCall(records, root);
    const message = `the root account ${root} is disabled`;
    yield { code: 'unreachable', subject: root, message, advice: 'Enable it.', remedy: { changes, commands } };
  }
  for (const person of people) {
    yield* lintUnreachable(records, person);
    yield* lintEscalation(records, person);
    if (records.accounts.get(person.name)?.type === 'vdi') yield* lintVdiUser(records, person);
  }
  if (people.length >= FEWEST_USERS) yield* lintCommonGroups(records, people);
}

function holds({ permissions }: Records, { holders }: Person, path: string, level: Level): boolean {
  return holders.some((holder) => levelsOf(path).some((above) => permissions.levelsOf(holder, above).includes(level)));
}

/** The cloud and the tables on which `holder` may write. */
function findWideWrites(records: Records, holder: string): { path: string; levels: string }[] {
  const { permissions } = records;
  return sorted(permissions.pathsOf(holder).filter((path) => !isRow(path)))
    .map((path) => ({
      path,
      levels: WRITING.filter((level) => permissions.levelsOf(holder, path).includes(level)).join(', '),
    }))
    .filter(({ levels }) => levels !== '');
}

function lintUnreachable(records: Records, person: Person): Report[] {
  const { name: subject, holders } = person;
  const lacking = subject === records.root ? LEVELS.filter((level) => !holds(records, person, '/', level)) : [];
  if (lacking.length > 0) {
    const message = `the root account ${subject} lacks ${lacking.join(', ')} on the cloud`;
    return [{ code: 'unreachable', subject, message, advice: 'Give it every level on the cloud again.' }];
  }
  const { subjects } = records.view;
  const record = records.accounts.recordOf(subject);
  for (const holder of holders) for (const path of subjects.obtain(holder).paths) if (path !== record) return [];
  const message = `${subject} is enabled, but has no permission on anything beyond their own record`;
  return [{ code: 'unreachable', subject, message, advice: 'Give them a permission or a group, or disable them.' }];
}

/** VergeOS does not document who may grant, so this looks at who can write to the tables that a grant changes. */
function lintEscalation(records: Records, person: Person): Report[] {
  const { root, accounts } = records;
  if (person.name === root || LEVELS.every((level) => holds(records, person, '/', level))) return [];
  const rootRecord = root === undefined ? undefined : accounts.recordOf(root);
  const ways: [path: string, level: Level, how: string][] = [
    ['/permissions', 'create', 'give themselves any permission'],
    ['/permissions', 'modify', 'widen their own permissions'],
    ['/members', 'create', 'join any group'],
    ['/members', 'modify', 'join any group'],
    [rootRecord ?? '/users', 'modify', "set the root account's password"],
  ];
  const way = ways.find(([path, level]) => holds(records, person, path, level));
  if (!way) return [];
  const [path, level, how] = way;
  return [
    {
      code: 'self-escalation',
      subject: person.name,
      path,
      message: `${person.name} has ${level} on ${shownPath(records, path)}, and so may be able to ${how}`,
      advice: 'Narrow the permission that `explain` shows, or count them among the administrators.',
    },
  ];
}

function lintVdiUser(records: Records, { name, holders }: Person): Report[] {
  return holders.flatMap((holder) =>
    findWideWrites(records, holder).map(({ path, levels }) => ({
      code: 'too-open',
      subject: name,
      path,
      message: `${name} is a VDI user, but has ${levels} on all of ${path}${holder === name ? '' : ` through ${holder}`}`,
      advice: 'Give a VDI user permissions on their own VMs only.',
    })),
  );
}

function lintCommonGroups(records: Records, people: readonly Person[]): Report[] {
  const shared = people[0]?.holders.filter((holder) => people.every(({ holders }) => holders.includes(holder))) ?? [];
  return shared.flatMap((subject) =>
    findWideWrites(records, subject).map(({ path, levels }) => ({
      code: 'too-open',
      subject,
      path,
      message: `every enabled user is in ${subject}, which has ${levels} on all of ${path}`,
      advice: 'Give these levels to a smaller group, or on single rows.',
    })),
  );
}
