import { printable } from '../base/quote.js';
import { listFrom } from '../base/shape.js';
import type { Context } from '../engine/policies/policy.js';
import type { Engine } from '../engine.js';
import { lacking } from '../expression/decision.js';
import type { DecisionEvent, Privilege } from './options.js';
import { RequestError } from './request-error.js';

/** Who makes a request, with the engine's questions bound to them. It is `request.caller`. */
export interface Caller {
  /** The user or token. It is undefined only on a route that is open to the world. */
  readonly subject: string | undefined;
  can(path: string, privilege: Privilege): boolean;
  /** Throws an error that Fastify sends as a 403, unless `can` is true. */
  assert(path: string, privilege: Privilege): void;
  /** Those of `paths` for which `can` is true. */
  filter(paths: Iterable<string>, privilege: Privilege): string[];
  /** Those of `items` on whose path `can` is true. */
  filter<T>(items: Iterable<T>, privilege: Privilege, pathOf: (item: T) => string): T[];
}

/** The methods use no `this`, so handlers may destructure them. No name is empty, so `''` is refused like a stranger. */
export function bindCaller(
  subject: string | undefined,
  engine: () => Engine,
  context: () => Context | undefined,
  report: ((event: DecisionEvent) => void) | undefined,
): Caller {
  const ask = (kind: 'can' | 'assert', path: string, privilege: string): boolean => {
    const allowed = engine().can(subject ?? '', path, privilege, context());
    report?.({ kind, subject, allowed, path, privilege });
    return allowed;
  };
  return {
    subject,
    can: (path, privilege) => ask('can', path, privilege),
    assert(path, privilege) {
      if (ask('assert', path, privilege)) return;
      throw new RequestError(lacking(printable(`${path}`), privilege, [{ path, privilege }]));
    },
    filter<T>(items: Iterable<T>, privilege: string, pathOf: (item: T) => string = (item) => item as string): T[] {
      const all = listFrom(items, 'items');
      const paths = all.map((item) => pathOf(item));
      const kept = engine().filter(subject ?? '', paths, privilege, context());
      const isKept = new Set(kept);
      const dropped = paths.filter((path) => !isKept.has(path));
      report?.({ kind: 'filter', subject, allowed: dropped.length === 0, privilege, kept, dropped });
      return all.filter((_, at) => isKept.has(paths[at] as string));
    },
  };
}
