import { PermtreeError } from '../../base/errors.js';
import { Journal } from '../../base/journal.js';
import { toggle } from '../../base/multimap.js';
import type { Catalog } from '../catalog.js';
import type { Change } from '../change.js';
import type { Group, Pool, Role, Token, User } from '../config.js';
import { type Handle, Kernel, type RoleBits } from '../kernel/kernel.js';
import { catalogOf, type Model } from '../model.js';
import { NO_ACCESS, userOfToken } from '../names.js';
import { PolicyIndex } from '../policies/policy-index.js';
import type { Rules } from '../rules.js';
import type { EngineView } from '../view.js';
import { PLAIN_WORDING, type Wording } from '../wording.js';
import { type CallerRef, expiryOf, tokenCaller, userCaller } from './callers.js';
import { Clock, type ClockOwner } from './clock.js';
import { Entries } from './entries.js';
import { Links } from './links.js';
import { type Grant, type RoleSet, RoleSets } from './role-sets.js';
import { type Subject, Subjects } from './subjects.js';
import { Table } from './table.js';

let epochs = 0;

/** A config as an engine holds it, with the kernel kept in step. It validates nothing: `changes/` does. */
export class State implements EngineView, ClockOwner {
  epoch = ++epochs;
  runningClocks = 0;

  readonly model: Model;
  readonly catalog: Catalog;
  readonly rules: Rules;
  readonly kernel: Kernel;

  readonly users: Table<User>;
  readonly tokens: Table<Token>;
  readonly groups: Table<Omit<Group, 'members'>>;
  /** Built-in and custom. */
  readonly roles: Table<Role>;
  readonly pools: Table<Omit<Pool, 'members'>>;
  /** For each pool, the pools that are inside it at any depth. */
  readonly poolsIn = new Map<string, Set<string>>();
  readonly subjects: Subjects;
  readonly entries: Entries;
  readonly links: Links;
  readonly policies: PolicyIndex;
  readonly clock: Clock<RoleSet>;
  /** Every user and token, by name. */
  readonly callers = new Map<string, CallerRef>();

  /** Whether a batch could not be undone. Nobody holds anything then, and nothing can be changed or read out. */
  isBroken = false;

  wording: Wording = PLAIN_WORDING;
  /** While `recordChanges` runs, the changes that have been made. */
  recorded: Change[] | undefined;

  readonly #journal = new Journal();
  /** The clock of the users and tokens who expire. It is never held: they always go by the real time. */
  readonly #callerClock = new Clock<string>(this, (name) => this.#updateDirectory(name));
  readonly #tokensByUser = new Map<string, Set<string>>();

  constructor(model: Model) {
    this.catalog = catalogOf(model);
    this.model = model;
    this.rules = this.catalog.rules;
    const hooks = { normalise: this.rules.declared?.read, isMisspelt: this.rules.numbered?.isMisspelt };
    this.kernel = new Kernel(model.inheritance === 'cumulative', this.catalog.words, hooks);

    const journal = this.#journal;
    const roleSets = new RoleSets(this.kernel, this, (grant) => this.#encode(grant));
    this.clock = roleSets.clock;
    this.subjects = new Subjects(this.kernel, journal, this.rules.everyone);
    this.entries = new Entries(this.kernel, journal, this.subjects, roleSets, (role) => !this.isBuiltIn(role));
    this.links = new Links(this.kernel, journal);
    this.policies = new PolicyIndex(journal, this.subjects, this.catalog);
    this.users = new Table(journal, (id) => this.#userChanged(id));
    this.tokens = new Table(journal, (id) => this.#tokenChanged(id));
    this.groups = new Table(journal, (id) => {
      this.#setStatus(`@${id}`, this.groups.has(id) ? 'other' : 'mentioned');
    });
    this.roles = new Table(journal, (id) => roleSets.refresh(id));
    this.pools = new Table(journal, (id) => {
      for (let end = id.indexOf('/'); end >= 0; end = id.indexOf('/', end + 1)) {
        toggle(this.poolsIn, id.slice(0, end), id, this.pools.has(id));
      }
    });

    for (const [id, privileges] of Object.entries(model.roles)) this.roles.set(id, { id, privileges });
  }

  /** Brings the kernel to the present moment. Returns whether a deadline may have been passed since the last call. */
  refreshExpiry(): boolean {
    return this.runningClocks > 0 && this.#tickTo(Date.now() / 1000);
  }

  #tickTo(now: number): boolean {
    const { epoch } = this;
    this.clock.tickTo(now);
    this.#callerClock.tickTo(now);
    return this.epoch !== epoch;
  }

  beginEpoch(): void {
    this.epoch = ++epochs;
  }

  /** The stored user or token of that name, or the user who is being described. */
  callerOf(name: string): CallerRef | undefined {
    const { described } = this.subjects;
    return this.callers.get(name) ?? (name === described?.name && !this.isBroken ? described?.handle : undefined);
  }

  tokensOf(user: string): string[] {
    return [...(this.#tokensByUser.get(user) ?? [])];
  }

  isBuiltIn(role: string): boolean {
    return Object.hasOwn(this.model.roles, role);
  }

  cancels(role: string): boolean {
    return role === NO_ACCESS && this.model.inheritance === 'replace';
  }

  requireIntact(): void {
    if (!this.isBroken) return;
    throw new PermtreeError('limit-exceeded', 'this engine ran out of memory while it undid a batch; load a new one');
  }

  /** Runs `batch`, and undoes all that it did if it throws. */
  transact(batch: () => void): void {
    this.requireIntact();
    this.beginEpoch();
    this.#journal.begin();
    try {
      batch();
      this.#finishBatch(1);
      this.#journal.commit();
    } catch (error) {
      this.#rollBack();
      throw error;
    } finally {
      this.policies.clearCaches();
    }
  }

  /** Runs `batch` and then `observe`, and undoes the batch. */
  dryRun<T>(batch: () => void, observe: () => T): T {
    this.requireIntact();
    this.beginEpoch();
    this.#journal.begin();
    try {
      batch();
      this.subjects.flushGroups();
      this.policies.clearCaches();
      return observe();
    } finally {
      this.#rollBack();
      this.policies.clearCaches();
    }
  }

  /** Frees unused subjects only if this is the outermost batch, which `depth` tells. Undoing an outer batch may need them. */
  #finishBatch(depth: number): void {
    if (this.#journal.depth === depth) this.subjects.finishBatch();
    else this.subjects.flushGroups();
  }

  #rollBack(): void {
    try {
      this.#journal.rollBack();
      this.#finishBatch(0);
    } catch (error) {
      // Only a lack of memory gets here. A half-undone batch must not decide anything.
      this.isBroken = true;
      this.callers.clear();
      this.kernel.closeDirectory();
      throw error;
    }
  }

  #encode({ role, propagate }: Grant): RoleBits {
    const words = this.catalog.encode(this.roles.get(role)?.privileges ?? []);
    return { words, propagates: propagate, cancels: this.cancels(role) };
  }

  /** Creates no subject just to remove it, and returns 0 then. So undoing a change that ran out of memory needs no memory. */
  #setStatus(name: string, standing: Subject['status']): Handle {
    return standing === 'mentioned' && !this.subjects.get(name) ? 0 : this.subjects.setStatus(name, standing).handle;
  }

  #userChanged(id: string): void {
    const user = this.users.get(id);
    const handle = this.#setStatus(id, user ? 'user' : 'mentioned');
    this.#setCaller(id, handle, user && userCaller(user, this.#limitingUser(id)));
    for (const token of this.tokensOf(id)) this.#tokenChanged(token);
  }

  #tokenChanged(id: string): void {
    const token = this.tokens.get(id);
    const user = this.users.get(userOfToken(id));
    const handle = this.#setStatus(id, token ? 'other' : 'mentioned');
    toggle(this.#tokensByUser, userOfToken(id), id, token !== undefined);
    this.#setCaller(id, handle, token && user && tokenCaller(token, handle, user, this.#limitingUser(user.id)));
  }

  #setCaller(name: string, handle: Handle, caller: CallerRef | undefined): void {
    const [before, now] = [expiryOf(this.callers.get(name)), expiryOf(caller)];
    if (before !== 0) this.#callerClock.watch(before, name, false);
    if (now !== 0) this.#callerClock.watch(now, name, true);
    if (caller === undefined) this.callers.delete(name);
    else this.callers.set(name, caller);
    this.#updateDirectory(name, handle, caller);
  }

  /** Lists the caller in the kernel's directory, by which checks find a name, if it is enabled and has not expired. */
  #updateDirectory(
    name: string,
    handle: Handle = this.subjects.get(name)?.handle ?? 0,
    caller = this.callers.get(name),
  ): void {
    if (handle !== 0) this.kernel.unlist(handle);
    if (typeof caller === 'number') this.kernel.list(handle, 0, true, false);
    else if (caller?.enabled && (caller.expires === 0 || caller.expires > this.#callerClock.now))
      this.kernel.list(handle, caller.user, caller.token !== 0, caller.expires !== 0);
  }

  /** The subject whose privileges limit those of `user` and their tokens; 0 for a superuser, who has no limit. */
  #limitingUser(user: string): Handle {
    return this.model.superusers.includes(user) ? 0 : this.subjects.obtain(user).handle;
  }
}
