import { markAsOurs, refuseIfForeign } from '../base/copies.js';
import { PermtreeError } from '../base/errors.js';
import { listFrom } from '../base/shape.js';
import type { Work } from '../base/work.js';
import type { HeldPrivileges } from './catalog.js';
import type { Changes } from './change.js';
import { applyChanges } from './changes/apply.js';
import { can, filter, whoCan } from './check.js';
import type { Config, FullEntry } from './config.js';
import { type Who, withSubject } from './described.js';
import { dumpConfig } from './dump.js';
import { type EntryQuery, listEntries } from './entry-list.js';
import { explain } from './explain/explain.js';
import type { Explanation } from './explain/explanation.js';
import { authorize } from './expression/authorize.js';
import { RequirementCache } from './expression/cache.js';
import type { Decision } from './expression/decision.js';
import type { Params, Permissions } from './expression/expression.js';
import { parsePermissions } from './expression/parse.js';
import { effectivePermissions, permissions } from './listing.js';
import { loadingConfig, loadState } from './load.js';
import type { Model } from './model.js';
import type { Context } from './policies/policy.js';
import { buildScope } from './reach/outline.js';
import type { Scope } from './scope/scope.js';
import type { State } from './state/state.js';

const NO_PARAMS: Params = Object.freeze({});

/** An engine's state, for the core alone. Entries that are due have expired in it. */
export let stateOf: (engine: Engine<string>) => State;

/** Skips the expiry check. The caller must refresh expiry if the answer depends on the time. */
export let stateWithoutRefresh: (engine: Engine<string>) => State;

/**
 * Gives an engine to a store, with `state` in place of its own. It stays the same object, so that nobody is left
 * deciding by an engine that the store has dropped.
 */
export let rebindEngine: (engine: Engine<string>, state: State) => void;

/** Has the engine's `apply` throw `reason`. Its owner still changes it through its view. */
export let makeReadOnly: (engine: Engine<string>, reason: string) => void;

/** `new Engine`, in steps. */
export let loadingEngine: <P extends string>(model: Model<P>, config: Partial<Config>) => Work<Engine<P>>;

/** The store of each engine that has one. It knows whether the engine is current. */
export const STORES: WeakMap<Engine, { readonly engine: Engine; readonly stale: boolean }> = new WeakMap();

/**
 * Decides what users and tokens may do under one model and one config.
 *
 * An unknown privilege throws. An unknown subject or a malformed path is refused. A subject is a name, or
 * `{ id, groups }` for a user whom an identity provider describes. A `context` has the facts that policies ask about.
 */
export class Engine<P extends string = string, R extends string = string> {
  readonly model: Model<P, R>;
  #state: State;
  /** Why `apply` throws, if it does. */
  #readOnly: string | undefined;
  #requirements: RequirementCache | undefined;

  static {
    markAsOurs(Engine.prototype);
    stateWithoutRefresh = (engine) => {
      if (!(#state in engine)) refuseIfForeign(engine, 'the engine');
      return engine.#state;
    };
    stateOf = (engine) => {
      const state = stateWithoutRefresh(engine);
      state.clock.tick();
      return state;
    };
    loadingEngine = function* (model, config) {
      const engine = new Engine(model);
      engine.#state = yield* loadingConfig(model, config);
      return engine;
    };
    makeReadOnly = (engine, reason) => {
      engine.#readOnly = reason;
    };
    rebindEngine = (engine, state) => {
      Object.assign(engine, { model: state.model });
      engine.#state = state;
      makeReadOnly(engine, "this engine is a store's; change it with store.commit");
      engine.#requirements = undefined;
    };
  }

  /** Throws if `config` has anything that `model` does not accept. The engine keeps no reference to it. */
  constructor(model: Model<P, R>, config: Partial<Config> = {}) {
    this.#state = loadState(model, config);
    this.model = model;
  }

  /** Whether `subject` holds `privilege` on `path`, and is neither disabled nor expired. */
  can(subject: Who, path: string, privilege: P, context?: Context): boolean {
    return can(this.#state, subject, path, privilege, context);
  }

  /** Those of `paths` for which `can` is true, in their order. */
  filter(subject: Who, paths: Iterable<string>, privilege: P, context?: Context): string[] {
    // A generator could change the engine between paths, so it is drained before the caller is looked up.
    const candidates = listFrom(paths, 'paths');
    return withSubject(this.#state, subject, (name) => filter(this.#state, name, candidates, privilege, context));
  }

  /** Every path for which `can` is true, in the form that `permtree/scope` reads. Throws if none could be exact. */
  scope(subject: Who, privilege: P, context?: Context): Scope {
    return withSubject(this.#state, subject, (name) => buildScope(this.#state, name, privilege, context));
  }

  /** The entries that match, sorted, without those that have expired. */
  entries(query: EntryQuery = {}): FullEntry[] {
    return listEntries(this.#state, query);
  }

  /** Every user and token for which `can` is true, sorted. */
  whoCan(path: string, privilege: P, context?: Context): string[] {
    return whoCan(this.#state, path, privilege, context);
  }

  /**
   * The privileges for which `can` is true on `path`, each true if it propagates. Without a `context`, Proxmox's models
   * also list those of a caller who is disabled or expired, as `pveum` does.
   */
  permissions(subject: Who, path: string, context?: Context): HeldPrivileges<P> {
    return withSubject(this.#state, subject, (name) =>
      permissions(this.#state, name, path, context),
    ) as HeldPrivileges<P>;
  }

  /** `permissions` on each path of note where `subject` has any: what `user permissions` prints. */
  effectivePermissions(subject: Who, context?: Context): Record<string, HeldPrivileges<P>> {
    return withSubject(this.#state, subject, (name) => effectivePermissions(this.#state, name, context)) as Record<
      string,
      HeldPrivileges<P>
    >;
  }

  /** The answer of `can`, with the entries that decide it and those that do not count. */
  explain(subject: Who, path: string, privilege: P, context?: Context): Explanation<P> {
    return explain(this.#state, subject, path, privilege, context);
  }

  /** Whether `subject` may call an endpoint that has these `permissions`. Throws if they are malformed. */
  authorize(
    subject: Who | undefined,
    permissions: Permissions<P> | undefined,
    params: object = NO_PARAMS,
    context?: Context,
  ): Decision {
    this.#requirements ??= new RequirementCache(this.#state.catalog);
    return authorize(this.#state, subject, this.#requirements.get(permissions), params as Params, context);
  }

  /** `authorize` for one endpoint. Malformed `permissions` throw here, not on the first call. */
  compile(
    permissions: Permissions<P> | undefined,
  ): (subject: Who | undefined, params?: object, context?: Context) => Decision {
    let { catalog } = this.#state;
    let requirement = parsePermissions(permissions, catalog);
    return (subject, params = NO_PARAMS, context = undefined) => {
      const state = this.#state;
      if (state.catalog !== catalog)
        [requirement, catalog] = [parsePermissions(permissions, state.catalog), state.catalog];
      return authorize(state, subject, requirement, params as Params, context);
    };
  }

  /** Applies all of `changes` in order, or throws and applies none. The next check sees them. */
  apply<N extends string = string, Added extends string = never>(changes: Changes<P, R, N, Added>): void {
    if (this.#readOnly) throw new PermtreeError('conflict', this.#readOnly);
    applyChanges(this.#state, changes);
  }

  /** A sorted copy of the current config, from which `new Engine` makes an equal engine. */
  toConfig(): Config {
    return dumpConfig(this.#state);
  }
}
