import type { Change } from '../../engine/change.js';
import type { Entry } from '../../engine/config.js';
import { Engine } from '../../engine.js';
import { ONEADMIN } from './catalog.js';
import { type OpenNebulaPrivilege, opennebula } from './model.js';
import { formatRule, type Rule } from './rule.js';
import { administratorEntries, dependsOn, linksOf, lockPolicies, modeEntries, ruleEntries } from './translate.js';
import type { Resource, Settings, User } from './world.js';

type Step = Change<OpenNebulaPrivilege>;

/** The records to set, by key. `undefined` removes one. */
export class Edit {
  readonly users = new Map<number, User | undefined>();
  readonly objects = new Map<string, Resource | undefined>();
  readonly rules = new Map<number, Rule | undefined>();
}

/** The users, objects and rules of one zone, and an engine that is kept in step with them. */
export class Zone {
  readonly settings: Settings;
  readonly engine = new Engine(opennebula, {
    groups: [{ id: `${ONEADMIN}` }],
    entries: administratorEntries(`@${ONEADMIN}`),
  });
  readonly users = new Map<number, User>();
  /** By path. */
  readonly objects = new Map<string, Resource>();
  readonly rules = new Map<number, Rule>();
  /** By stored form. */
  readonly ruleIds = new Map<string, number>();
  /** The id of a removed rule is not used again. */
  nextRuleId = 0;

  readonly #groupsInEngine = new Set([`${ONEADMIN}`]);
  /** How many rules produce each entry. It is revoked with the last of them. */
  readonly #producers = new Map<string, number>();

  constructor(settings: Settings) {
    this.settings = settings;
  }

  /** Makes all of a checked `edit`, or throws and makes none of it. */
  commit(edit: Edit): void {
    const paths = this.#touchedPaths(edit);
    const ruleIds = this.#touchedRules(edit);
    const removals = paths.flatMap((path) => this.#objectSteps(path, false));
    const entriesBefore = this.#entriesOf(ruleIds);
    const undo = this.#swap(edit);
    try {
      const { counts, revokes, grants } = this.#recount(entriesBefore, this.#entriesOf(ruleIds));
      const steps = [
        ...removals,
        ...revokes,
        ...[...edit.users].flatMap(([id, user]) => userSteps(id, undo.users.get(id), user)),
        ...paths.flatMap((path) => this.#objectSteps(path, true)),
        ...grants,
      ];
      const groups = [...new Set(steps.flatMap(groupsNamedBy))].filter((id) => !this.#groupsInEngine.has(id));
      this.engine.apply([...groups.map((id): Step => ({ op: 'addGroup', id })), ...steps]);
      for (const id of groups) this.#groupsInEngine.add(id);
      for (const [key, count] of counts) put(this.#producers, key, count || undefined);
    } catch (error) {
      this.#swap(undo);
      throw error;
    }
    for (const rule of undo.rules.values()) if (rule) this.ruleIds.delete(formatRule(rule));
    for (const [id, rule] of edit.rules) {
      if (rule) this.ruleIds.set(formatRule(rule), id);
      this.nextRuleId = Math.max(this.nextRuleId, id + 1);
    }
  }

  /** An owner's entry comes and goes with the owner. */
  #touchedPaths({ users, objects }: Edit): string[] {
    const paths = new Set(objects.keys());
    if ([...users].some(([id, user]) => !user || !this.users.has(id))) {
      for (const [path, { owner }] of this.objects) if (users.has(owner)) paths.add(path);
    }
    return [...paths];
  }

  #touchedRules({ users, objects, rules }: Edit): number[] {
    const ids = new Set(rules.keys());
    const addedOrRemoved = new Map([...objects].filter(([path, object]) => !object || !this.objects.has(path)));
    if (users.size > 0 || addedOrRemoved.size > 0) {
      for (const [id, rule] of this.rules) if (dependsOn(rule, users, addedOrRemoved)) ids.add(id);
    }
    return [...ids];
  }

  #entriesOf(ruleIds: readonly number[]): Entry[] {
    return ruleIds.flatMap((id) => {
      const rule = this.rules.get(id);
      return rule ? ruleEntries(rule, this.settings.zone, this) : [];
    });
  }

  #objectSteps(path: string, present: boolean): Step[] {
    const object = this.objects.get(path);
    if (!object) return [];
    return [
      ...linksOf(object).map((link): Step => ({ op: present ? 'link' : 'unlink', ...link })),
      ...modeEntries(object, this).map((entry): Step => ({ op: present ? 'grant' : 'revoke', ...entry })),
      ...lockPolicies(object).map(
        (policy): Step => (present ? { op: 'addPolicy', ...policy } : { op: 'removePolicy', id: policy.id }),
      ),
    ];
  }

  #recount(
    before: readonly Entry[],
    after: readonly Entry[],
  ): { counts: Map<string, number>; revokes: Step[]; grants: Step[] } {
    const counts = new Map<string, number>();
    const count = ({ path, subject, role }: Entry, change: number): number => {
      const key = `${path} ${subject} ${role}`;
      const total = (counts.get(key) ?? this.#producers.get(key) ?? 0) + change;
      counts.set(key, total);
      return total;
    };
    const revokes = before.filter((entry) => count(entry, -1) === 0 && !isBuiltIn(entry));
    const grants = after.filter((entry) => count(entry, 1) === 1);
    return {
      counts,
      revokes: revokes.map((entry) => ({ op: 'revoke', ...entry })),
      grants: grants.map((entry) => ({ op: 'grant', ...entry })),
    };
  }

  /** Writes the records, and returns the edit that puts the old ones back. */
  #swap(edit: Edit): Edit {
    const undo = new Edit();
    for (const [id, user] of edit.users) undo.users.set(id, put(this.users, id, user));
    for (const [path, object] of edit.objects) undo.objects.set(path, put(this.objects, path, object));
    for (const [id, rule] of edit.rules) undo.rules.set(id, put(this.rules, id, rule));
    return undo;
  }
}

/** Administrators may create whatever the rules say, so that entry outlives a rule that also produces it. */
function isBuiltIn({ subject, role }: Entry): boolean {
  return role === 'CREATE' && (subject === `${ONEADMIN}` || subject === `@${ONEADMIN}`);
}

function userSteps(number: number, before: User | undefined, after: User | undefined): Step[] {
  const id = `${number}`;
  if (!after) return before ? [{ op: 'removeUser', id }] : [];
  const entries = number === ONEADMIN ? administratorEntries(id) : [];
  return [
    // The name is for `spellingOf`. An empty one clears the one before.
    { op: before ? 'updateUser' : 'addUser', id, enabled: after.enabled ?? true, firstName: after.name ?? '' },
    ...(before?.groups ?? []).map((group): Step => ({ op: 'removeMember', group: `${group}`, member: id })),
    ...after.groups.map((group): Step => ({ op: 'addMember', group: `${group}`, member: id })),
    ...entries.map((entry): Step => ({ op: 'grant', ...entry })),
  ];
}

function groupsNamedBy(step: Step): string[] {
  if (step.op === 'addMember') return [step.group];
  return step.op === 'grant' && step.subject.startsWith('@') ? [step.subject.slice(1)] : [];
}

/** Sets or removes a value, and returns the one before. */
function put<K, V>(map: Map<K, V>, key: K, value: V | undefined): V | undefined {
  const before = map.get(key);
  if (value === undefined) map.delete(key);
  else map.set(key, value);
  return before;
}
