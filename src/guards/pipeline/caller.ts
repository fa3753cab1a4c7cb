import { printable } from '../../base/quote.js';
import { listFrom } from '../../base/shape.js';
import { type Context, lacking, nameOf, type Scope, type Who } from '../../core/index.js';
import type { Authorizer } from './authorizer.js';
import type { Privilege } from './options.js';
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
 * `authority` is each caller's own property, so that a copy of a caller has it. Its getter is shared, because V8 puts a getter
 * that is made for one object into the old generation, where it keeps the whole request alive until the next full collection.
 */
const SHARED_GETTER: PropertyDescriptor = {
  enumerable: true,
  get(this: Bound): Caller['authority'] {
    return this[AUTHORITY]();
  },
};

/** The methods use no `this`, so handlers may destructure them. An anonymous caller asks as `''`, which no user is called. */
export function createCaller<Request>(authorizer: Authorizer<Request>, request: Request, who: Who | undefined): Caller {
  const subject = who && nameOf(who);
  const as = who ?? '';
  const ask = (kind: 'can' | 'assert', path: string, privilege: string): boolean => {
    const allowed = authorizer.requireEngine().can(as, path, privilege, authorizer.readContext(request));
    authorizer.report(request, { kind, subject, allowed, path, privilege });
    return allowed;
  };
  const readAuthority = (): Caller['authority'] => ({ as, context: authorizer.readContext(request) });
  const caller: Bound = {
    subject,
    scope(privilege) {
      const scope = authorizer.requireEngine().scope(as, privilege, authorizer.readContext(request));
      if (authorizer.isAudited)
        authorizer.report(request, { kind: 'scope', subject, allowed: Object.keys(scope.paths).length > 0, privilege });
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
      const kept = authorizer.requireEngine().filter(as, paths, privilege, authorizer.readContext(request));
      const isKept = new Set(kept);
      const dropped = paths.filter((path) => !isKept.has(path));
      authorizer.report(request, { kind: 'filter', subject, allowed: dropped.length === 0, privilege, kept, dropped });
      return all.filter((_, at) => isKept.has(paths[at] as string));
    },
    [AUTHORITY]: readAuthority,
  };
  return Object.defineProperty(caller, 'authority', SHARED_GETTER) as Bound & Caller;
}
