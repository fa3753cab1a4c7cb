import { Journal } from '../../base/journal.js';
import { Index, UndoableMap } from '../../system-api/undoable.js';
import { OBJECT_TYPES, type ObjectType, ONEADMIN, USERS } from './catalog.js';
import { NextIds } from './next-ids.js';
import { pathOf } from './paths.js';
import { formatRule } from './rule.js';
import { type NumberedRule, namedBy, RuleBook } from './rule-book.js';
import type { ObjectRef, Resource, Settings, User, World } from './world.js';

/** Every installation has these groups, and no group can be renamed. */
const GROUP_NAMES: Readonly<Record<number, string>> = { [ONEADMIN]: 'oneadmin', [USERS]: 'users' };

/** The records of one zone, with the indexes that spare a change any search. It checks nothing. */
export class Zone {
  settings: Settings;
  readonly journal = new Journal();
  readonly users = new UndoableMap<number, User>(this.journal);
  /** By path. */
  readonly objects = new UndoableMap<string, Resource>(this.journal);
  readonly rules = new RuleBook(this.journal);
  readonly nextIds: NextIds;

  /** The ids of users, by group. */
  readonly members = new Index<number, number>(this.journal);
  /** The paths of objects, by owner. */
  readonly owned = new Index<number, string>(this.journal);
  /** The paths of objects, by cluster. */
  readonly clustered = new Index<number, string>(this.journal);
  /** The ids of objects, by type. */
  readonly ids = new Index<ObjectType, number>(this.journal);
  readonly #idsByName = new Index<string, number>(this.journal);

  constructor(settings: Settings, nextIds: World['nextIds'] = {}) {
    this.settings = settings;
    this.nextIds = new NextIds(this.journal, nextIds);
  }

  object(ref: ObjectRef): Resource | undefined {
    return this.objects.get(pathOf(ref));
  }

  /** By id. */
  objectsOf(type: ObjectType): Resource[] {
    return [...this.ids.get(type)].sort((a, b) => a - b).flatMap((id) => this.object({ type, id }) ?? []);
  }

  nameOf(ref: ObjectRef): string | undefined {
    if (ref.type === 'USER') return this.users.get(ref.id)?.name || undefined;
    const object = this.object(ref);
    return object && nameIn(object);
  }

  idsNamed(type: ObjectType, name: string): ReadonlySet<number> {
    return this.#idsByName.get(`${type}/${name}`);
  }

  isAdministrator(user: number): boolean {
    return user === ONEADMIN || this.members.get(ONEADMIN).has(user);
  }

  /** Without a record, it removes the user. */
  setUser(id: number, user: User | undefined): void {
    this.#indexUser(this.users.get(id), false);
    this.#indexUser(user, true);
    if (user) this.users.set(id, user);
    else this.users.delete(id);
  }

  /** Without a record, it removes the object. */
  setObject(path: string, object: Resource | undefined): void {
    this.#indexObject(path, this.objects.get(path), false);
    this.#indexObject(path, object, true);
    if (!object) {
      this.objects.delete(path);
      return;
    }
    this.objects.set(path, object);
    this.nextIds.pass(object.type, object.id);
    this.nextIds.pass('USER', Math.max(object.owner, object.lockOwner ?? 0));
    this.nextIds.pass('GROUP', object.group);
    for (const cluster of object.clusters) this.nextIds.pass('CLUSTER', cluster);
  }

  addRule(rule: NumberedRule): void {
    this.rules.put(rule, true);
    this.nextIds.pass('ACL', rule.id);
    this.nextIds.pass(rule.subject.sign === '@' ? 'GROUP' : 'USER', rule.subject.id);
    for (const { type, id } of namedBy(rule)) this.nextIds.pass(type, id);
  }

  /** A sorted copy, so that equal zones give equal JSON. */
  toWorld(): Required<World> {
    return structuredClone({
      ...this.settings,
      users: [...this.users.values()].sort((a, b) => a.id - b.id),
      objects: [...OBJECT_TYPES].flatMap((type) => this.objectsOf(type)),
      rules: this.rules.all().map((rule) => ({ id: rule.id, rule: formatRule(rule) })),
      nextIds: this.nextIds.toRecord(),
    });
  }

  #indexUser(user: User | undefined, present: boolean): void {
    if (!user) return;
    for (const group of user.groups) this.members.put(group, user.id, present);
    if (user.name) this.#idsByName.put(`USER/${user.name}`, user.id, present);
  }

  #indexObject(path: string, object: Resource | undefined, present: boolean): void {
    if (!object) return;
    const { type, id, owner, clusters } = object;
    const name = nameIn(object);
    this.ids.put(type, id, present);
    this.owned.put(owner, path, present);
    for (const cluster of clusters) this.clustered.put(cluster, path, present);
    if (name) this.#idsByName.put(`${type}/${name}`, id, present);
  }
}

function nameIn({ type, id, name }: Resource): string | undefined {
  return name ?? (type === 'GROUP' ? GROUP_NAMES[id] : undefined);
}
