// Which records of a zone a change touches, and what the engine needs beside the difference of their translations.

import { append } from '../../base/multimap.js';
import { flatMapInSteps, forEachInSteps, type Work } from '../../base/work.js';
import type { Change, Config, Entry } from '../../core/index.js';
import type { Translator, Write } from '../../system-api/define-world.js';
import { changesBetween } from '../../system-api/difference.js';
import { addAll, editedKeys, type Keys } from '../../system-api/tables.js';
import { ONEADMIN, RULE_TYPES } from './catalog.js';
import {
  administratorEntries,
  creationEntry,
  isBuiltIn,
  lockPolicies,
  modeEntries,
  objectLinks,
  ruleEntries,
} from './entries.js';
import { parseSelection } from './paths.js';
import type { Records } from './records.js';
import { rulesProducing } from './sources.js';
import type { User } from './world.js';

type Parts = Keys<Records, 'users' | 'objects' | 'rules'>;

/** OpenNebula's translation. */
export const translator: Translator<Records, Parts> = { findTouched, translating, reconcile };

/** Rules and objects may name a user or an object that does not exist, and have entries for it only while it does. */
function findTouched(zone: Records): Parts {
  const parts = editedKeys(zone, 'users', 'objects', 'rules');
  for (const [id, { before }] of zone.users.edits) {
    if (before) continue;
    for (const rule of zone.rules.givenTo({ sign: '#', id })) parts.rules.add(rule.id);
    addAll(parts.objects, zone.objectsByOwner.get(id));
  }
  for (const { before, after } of zone.objects.edits.values()) {
    const object = before && after ? undefined : (before ?? after);
    for (const rule of object ? zone.rules.naming(object) : []) if (rule.objects.sign === '#') parts.rules.add(rule.id);
  }
  return parts;
}

function* translating(zone: Records, parts?: Parts): Work<Partial<Config>> {
  const users = zone.users.values(parts?.users);
  const objects = zone.objects.values(parts?.objects);
  const entries = (parts ? [] : administratorEntries(`@${ONEADMIN}`)).concat(
    users.some(({ id }) => id === ONEADMIN) ? administratorEntries(`${ONEADMIN}`) : [],
    yield* flatMapInSteps(objects, (object) => modeEntries(object, zone)),
    yield* flatMapInSteps(zone.rules.list(parts?.rules), (rule) => ruleEntries(rule, zone)),
    // In a whole zone, the rules give these.
    parts ? users.flatMap((user) => creationEntries(zone, user)) : [],
  );
  const members = new Map<string, string[]>();
  yield* forEachInSteps(entries, ({ subject }) => subject.startsWith('@') && members.set(subject.slice(1), []));
  yield* forEachInSteps(users, ({ id, groups }) => {
    for (const group of groups) append(members, `${group}`, `${id}`);
  });
  return {
    // The name keeps a config legible without its world.
    users: users.map(({ id, enabled, name }) => ({ id: `${id}`, enabled, firstName: name })),
    groups: Array.from(members, ([id, ids]) => ({ id, members: ids })),
    entries,
    links: yield* flatMapInSteps(objects, objectLinks),
    policies: yield* flatMapInSteps(objects, lockPolicies),
  };
}

/** The only entries that depend on which groups a user is in. */
function creationEntries(zone: Records, { id }: User): Entry[] {
  return RULE_TYPES.map((type) => creationEntry(type, `${id}`)).filter(
    (entry) => rulesProducing(zone, entry).length > 0,
  );
}

/** Records share entries and groups, so one of those goes only with the last record that needs it. */
function reconcile(zone: Records, before: Partial<Config>, after: Partial<Config>, write: Write): void {
  const { groups, subjects, policies } = zone.view;
  const changes = changesBetween(before, after).filter((change) =>
    change.op === 'revoke'
      ? !isStillGiven(zone, change)
      : !['addGroup', 'removeGroup', 'updateUser'].includes(change.op),
  );
  const missing = groupsIn(changes, 'addMember', 'grant').filter((id) => !groups.has(id));
  write([...missing.map((id): Change => ({ op: 'addGroup', id })), ...userUpdates(zone), ...changes]);
  for (const id of groupsIn(changes, 'revoke')) {
    const hasAdditions = policies.mentions(`@${id}`) || groups.get(id)?.comment !== undefined;
    const isKept = hasAdditions && !zone.objects.edits.get(`/GROUP/${id}`)?.wasDeleted;
    if (!isKept && subjects.get(`@${id}`)?.paths.size === 0) write([{ op: 'removeGroup', id }]);
  }
}

function isStillGiven(zone: Records, entry: Entry): boolean {
  if (parseSelection(entry.path)?.objects.sign === '#' && !zone.objects.has(entry.path)) return false;
  return isBuiltIn(entry) || rulesProducing(zone, entry).length > 0;
}

/**
 * Each states `enabled` even if that is unchanged, since a store tells by its log whom the operator has disabled. A first
 * name that an operator has set outlives a change of name.
 */
function userUpdates({ users, view }: Records): Change[] {
  return [...users.edits.values()].flatMap(({ before, after }) => {
    if (!before || !after) return [];
    const { id, enabled = true, name = '' } = after;
    const isOwnName = (view.users.get(`${id}`)?.firstName ?? '') === (before.name ?? '');
    return { op: 'updateUser', id: `${id}`, enabled, ...(isOwnName && { firstName: name }) };
  });
}

function groupsIn(changes: readonly Change[], ...ops: Change['op'][]): string[] {
  const groups = new Set<string>();
  for (const change of changes.filter(({ op }) => ops.includes(op))) {
    if ('group' in change) groups.add(change.group);
    else if ('subject' in change && change.subject.startsWith('@')) groups.add(change.subject.slice(1));
  }
  return [...groups];
}
