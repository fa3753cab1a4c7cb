import { printable } from '../../base/quote.js';
import { listFrom } from '../../base/shape.js';
import { type Context, type Engine, lacking, nameOf, type Scope, type Who } from '../../core/index.js';
import type { DecisionEvent, Privilege } from './options.js';
import { RequestError } from './request-error.js';

/** Who makes a request, with the engine's questions bound to them. */
export interface Caller {
  /** The user or token. It is undefined only on a route that is open to the world. */
  readonly subject: string | undefined;
  /** For a store: `store.commit(changes, caller.authority)` is judged by their rights, groups and request. */
  readonly authority: { readonly as: Who; readonly context?: Context };
  can(path: string, privilege: Privilege): boolean;
  /** Throws an error that is sent as a 403, unless `can` is true. */
  assert(path: string, privilege: Privilege): void;
  /** Those of `paths` for which `can` is true. */
  filter(paths: Iterable<string>, privilege: Privilege): string[];
  /** Those of `items` on whose path `can` is true. */
  filter<T>(items: Iterable<T>, privilege: Privilege, pathOf: (item: T) => string): T[];
  /** Every path for which `can` is true, for `permtree/scope`. */
  scope(privilege: Privilege): Scope;
}

const AUTHORITY = Symbol('authority');
type Bound = Omit<Caller, 'authority'> & { readonly [AUTHORITY]: () => Caller['authority'] };

/**
 * V8 puts a getter that is made for one object into the old generation, from where it keeps the whole request alive until
 * the next full collection. It is each caller's own property all the same, so that a copy of a caller has an authority.
 */
const SHARED_GETTER: PropertyDescriptor = {
  enumerable: true,
  get(this: Bound): Caller['authority'] {
    return this[AUTHORITY]();
  },
};

/** The methods use no `this`, so handlers may destructure them. No name is empty, so `''` is refused like a stranger. */
export function bindCaller(
  who: Who | undefined,
  engine: () => Engine,
  context: () => Context | undefined,
  report: ((event: DecisionEvent) => void) | undefined,
): Caller {
  const [subject, as] = [who && nameOf(who), who ?? ''];
  const ask = (kind: 'can' | 'assert', path: string, privilege: string): boolean => {
    const allowed = engine().can(as, path, privilege, context());
    report?.({ kind, subject, allowed, path, privilege });
    return allowed;
  };
  const caller: Bound = {
    subject,
    [AUTHORITY]: () => ({ as, context: context() }),
    scope(privilege) {
      const scope = engine().scope(as, privilege, context());
      report?.({ kind: 'scope', subject, allowed: Object.keys(scope.paths).length > 0, privilege });
      return scope;
    },
    can: (path, privilege) => ask('can', path, privilege),
    assert(path, privilege) {
      if (ask('assert', path, privilege)) return;
      throw new RequestError(lacking(printable(`${path}`), privilege, [{ path, privilege }]));
    },
    filter<T>(items: Iterable<T>, privilege: string, pathOf: (item: T) => string = (item) => item as string): T[] {
      const all = listFrom(items, 'items');
      const paths = all.map((item) => pathOf(item));
      const kept = engine().filter(as, paths, privilege, context());
      const isKept = new Set(kept);
      const dropped = paths.filter((path) => !isKept.has(path));
      report?.({ kind: 'filter', subject, allowed: dropped.length === 0, privilege, kept, dropped });
      return all.filter((_, at) => isKept.has(paths[at] as string));
    },
  };
  return Object.defineProperty(caller, 'authority', SHARED_GETTER) as Bound & Caller;
}
