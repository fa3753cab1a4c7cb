import { Tables } from '../../system-api/tables.js';
import { type ObjectType, ONEADMIN, USERS } from './catalog.js';
import { NextIds } from './next-ids.js';
import { pathOf } from './paths.js';
import { type NumberedRule, namedBy, Rules } from './rules.js';
import type { ObjectRef, Resource, Settings, User } from './world.js';

/** Every installation has these groups, and no group can be renamed. */
const GROUP_NAMES: Readonly<Record<number, string>> = { [ONEADMIN]: 'oneadmin', [USERS]: 'users' };

/** The tables of one zone. It checks nothing. */
export class Records extends Tables {
  settings: Settings;
  readonly nextIds = this.customTable(NextIds);

  readonly users = this.table<number, User>();
  readonly usersByGroup = this.users.index(({ groups }) => groups);
  readonly #usersByName = this.users.index(({ name }) => (name ? [name] : []));

  /** By path. */
  readonly objects = this.table<string, Resource>();
  readonly objectsByType = this.objects.index(({ type }) => [type]);
  readonly objectsByOwner = this.objects.index(({ owner }) => [owner]);
  readonly objectsByCluster = this.objects.index(({ clusters }) => clusters);
  readonly #objectsByName = this.objects.index((object) =>
    nameIn(object) ? [`${object.type}/${nameIn(object)}`] : [],
  );

  readonly rules = this.customTable(Rules);

  constructor(settings: Settings) {
    super();
    this.settings = settings;
  }

  object(ref: ObjectRef): Resource | undefined {
    return this.objects.get(pathOf(ref));
  }

  /** Sorted by id. */
  objectsOf(type: ObjectType): Resource[] {
    return this.objects.values(this.objectsByType.get(type)).sort((a, b) => a.id - b.id);
  }

  nameOf(ref: ObjectRef): string | undefined {
    if (ref.type === 'USER') return this.users.get(ref.id)?.name || undefined;
    const object = this.object(ref);
    return object && nameIn(object);
  }

  /** Whether exactly one user or object of `type` has `name`. */
  isUnique(type: ObjectType, name: string): boolean {
    return (type === 'USER' ? this.#usersByName.get(name) : this.#objectsByName.get(`${type}/${name}`)).size === 1;
  }

  idsNamed(type: ObjectType, name: string): number[] {
    if (type === 'USER') return [...this.#usersByName.get(name)];
    return this.objects.values(this.#objectsByName.get(`${type}/${name}`)).map(({ id }) => id);
  }

  isAdministrator(user: number): boolean {
    return user === ONEADMIN || this.usersByGroup.get(ONEADMIN).has(user);
  }

  /** Adds or replaces an object, and reserves every id that it names. */
  setObject(object: Resource): void {
    this.objects.set(pathOf(object), object);
    this.nextIds.reserve(object.type, object.id);
    this.nextIds.reserve('USER', Math.max(object.owner, object.lockOwner ?? 0));
    this.nextIds.reserve('GROUP', object.group);
    for (const cluster of object.clusters) this.nextIds.reserve('CLUSTER', cluster);
  }

  /** Adds a rule, and reserves every id that it names. */
  addRule(rule: NumberedRule): void {
    this.rules.set(rule.id, rule);
    this.nextIds.reserve('ACL', rule.id);
    this.nextIds.reserve(rule.subject.sign === '@' ? 'GROUP' : 'USER', rule.subject.id);
    for (const { type, id } of namedBy(rule)) this.nextIds.reserve(type, id);
  }
}

function nameIn({ type, id, name }: Resource): string | undefined {
  return name ?? (type === 'GROUP' ? GROUP_NAMES[id] : undefined);
}
