// Writes one record of a zone, and brings the engine in step with it.

import { type Change, type Config, type Engine, type Entry, viewOf } from '../../core/index.js';
import { changesBetween } from '../../system-api/difference.js';
import { applyDerived } from '../../system-api/world-change.js';
import { ONEADMIN, RULE_TYPES } from './catalog.js';
import { pathOf } from './paths.js';
import type { NumberedRule } from './rule-book.js';
import { rulesBehind } from './sources.js';
import {
  administratorEntries,
  creationEntry,
  isBuiltIn,
  linksOf,
  lockPolicies,
  modeEntries,
  ruleEntries,
} from './translate.js';
import type { ObjectRef, Resource, User } from './world.js';
import type { Zone } from './zone.js';

/** A zone, and the engine that decides for it. */
export interface Cloud {
  readonly zone: Zone;
  readonly engine: Engine;
}

export function writeUser({ zone, engine }: Cloud, user: User): void {
  const [id, before] = [`${user.id}`, zone.users.get(user.id)];
  const creation = before ? creationEntries(zone, user.id) : [];
  zone.setUser(user.id, user);
  const entries = [...creationEntries(zone, user.id), ...(before ? [] : awaitingEntries(zone, user.id))];
  const memberships = (op: 'addMember' | 'removeMember', from?: User, but?: User): Change[] =>
    (from?.groups ?? [])
      .filter((group) => !but?.groups.includes(group))
      .map((group) => ({ op, group: `${group}`, member: id }));
  // A first name that an operator has set outlives a change of name.
  const isOwnName = (viewOf(engine).users.get(id)?.firstName ?? '') === (before?.name ?? '');
  send(engine, [
    {
      op: before ? 'updateUser' : 'addUser',
      id,
      enabled: user.enabled ?? true,
      ...(isOwnName && { firstName: user.name ?? '' }),
    },
    ...memberships('removeMember', before, user),
    ...memberships('addMember', user, before),
    ...changesBetween({ entries: creation }, { entries }),
  ]);
}

export function eraseUser({ zone, engine }: Cloud, id: number): void {
  zone.setUser(id, undefined);
  send(engine, [{ op: 'removeUser', id: `${id}` }]);
}

/** Without a record, it removes the object. */
export function writeObject({ zone, engine }: Cloud, ref: ObjectRef, object: Resource | undefined): void {
  const comesOrGoes = !object || !zone.object(ref);
  const before = objectConfig(zone, ref, comesOrGoes);
  zone.setObject(pathOf(ref), object);
  const removedGroup = !object && ref.type === 'GROUP' ? `${ref.id}` : undefined;
  send(engine, changesBetween(before, objectConfig(zone, ref, comesOrGoes)), removedGroup);
}

export function writeRule({ zone, engine }: Cloud, rule: NumberedRule): void {
  zone.addRule(rule);
  send(
    engine,
    ruleEntries(rule, zone).map((entry) => ({ op: 'grant', ...entry })),
  );
}

/** An entry goes with the last of the rules that produce it. */
export function eraseRule({ zone, engine }: Cloud, rule: NumberedRule): void {
  zone.rules.put(rule, false);
  const gone = ruleEntries(rule, zone).filter((entry) => !isBuiltIn(entry) && rulesBehind(zone, entry).length === 0);
  send(
    engine,
    gone.map((entry) => ({ op: 'revoke', ...entry })),
  );
}

/** The only entries that follow from which groups a user is in. */
function creationEntries(zone: Zone, user: number): Entry[] {
  if (user === ONEADMIN) return administratorEntries(`${user}`);
  return RULE_TYPES.map((type) => creationEntry(type, `${user}`)).filter(
    (entry) => rulesBehind(zone, entry).length > 0,
  );
}

/** Rules and objects may name a user before there is one. */
function awaitingEntries(zone: Zone, user: number): Entry[] {
  return [
    ...zone.rules.givenTo({ sign: '#', id: user }).flatMap((rule) => ruleEntries(rule, zone)),
    ...[...zone.owned.get(user)].flatMap((path) => modeEntries(zone.objects.get(path) as Resource, zone)),
  ];
}

function objectConfig(zone: Zone, ref: ObjectRef, withRules: boolean): Partial<Config> {
  const object = zone.object(ref);
  if (!object) return {};
  const rules = withRules ? zone.rules.naming(ref).filter(({ objects }) => objects.sign === '#') : [];
  const ruled = rules.flatMap((rule) => ruleEntries(rule, zone)).filter(({ path }) => path === pathOf(ref));
  return { entries: [...modeEntries(object, zone), ...ruled], links: linksOf(object), policies: lockPolicies(object) };
}

/** A group comes with the first change that names it. It goes with its last entry, unless an operator has added to it. */
function send(engine: Engine, changes: readonly Change[], removedGroup?: string): void {
  const { groups, subjects, policies } = viewOf(engine);
  const missing = groupsIn(changes, 'addMember', 'grant').filter((id) => !groups.has(id));
  applyDerived(engine, [...missing.map((id): Change => ({ op: 'addGroup', id })), ...changes]);
  for (const id of groupsIn(changes, 'revoke')) {
    const isKept = id !== removedGroup && (policies.mentions(`@${id}`) || groups.get(id)?.comment !== undefined);
    if (!isKept && subjects.get(`@${id}`)?.paths.size === 0) applyDerived(engine, [{ op: 'removeGroup', id }]);
  }
}

function groupsIn(changes: readonly Change[], ...ops: Change['op'][]): string[] {
  const groups = new Set<string>();
  for (const change of changes.filter(({ op }) => ops.includes(op))) {
    if ('group' in change) groups.add(change.group);
    else if ('subject' in change && change.subject.startsWith('@')) groups.add(change.subject.slice(1));
  }
  return [...groups];
}
