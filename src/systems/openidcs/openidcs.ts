import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import type { Context, Engine, Explanation } from '../../core/index.js';
import type { Change } from './changes/change.js';
import { open } from './installation.js';
import { findWarnings } from './lint/warnings.js';
import { saveWorld } from './load.js';
import type { Permission } from './model.js';
import { NOWHERE, resourcePath } from './resources.js';
import type { World } from './world.js';

/** The engine's explanation, with the HTTP status that OpenIDCS answers with. */
export interface Authorization extends Explanation<Permission> {
  readonly status: 200 | 401 | 403;
}

const UNAUTHENTICATED: readonly Explanation['reason'][] = ['unknown-subject', 'disabled', 'expired'];

/**
 * Decides as the permissions tutorial of OpenIDCS describes.
 *
 * A subject is a user's name, or `USER!NAME` for a token. A resource is `vm:NAME`, `host:NAME`, or `vm:HOST/NAME` for a
 * VM that is to be created. An unknown one of either is refused.
 */
export class OpenIDCS {
  /** Gives every answer, on the paths of {@link pathOf}. It is read-only: its `apply` throws. */
  readonly engine: Engine<Permission>;
  readonly #installation: ReturnType<typeof open>;

  /** Throws if `world` is malformed or names something unknown. No reference to it is kept. */
  constructor(world: World = {}) {
    this.#installation = open(world);
    this.engine = this.#installation.engine;
  }

  /** Whether `subject` has `permission` on `resource`. The `vm:` permissions need one. */
  can(subject: string, permission: Permission, resource?: string, context?: Context): boolean {
    return this.engine.can(subject, this.#pathFor(permission, resource), permission, context);
  }

  /** The answer of `can` with its causes: 401 for an unknown, disabled or expired subject, else 403 or 200. */
  authorize(subject: string, permission: Permission, resource?: string, context?: Context): Authorization {
    const explanation = this.engine.explain(subject, this.#pathFor(permission, resource), permission, context);
    if (explanation.allowed) return { status: 200, ...explanation };
    if (UNAUTHENTICATED.includes(explanation.reason)) return { status: 401, ...explanation };
    const message = explanation.path === NOWHERE ? `unknown resource ${quote(resource)}` : explanation.message;
    return { status: 403, ...explanation, message };
  }

  /** The engine's path for `resource`, or for the system as a whole. */
  pathOf(resource?: string): string {
    const { records } = this.#installation;
    return resource === undefined
      ? '/'
      : (typeof resource === 'string' && records.vmPaths.get(resource)) || resourcePath(records, resource);
  }

  /** Applies all of `changes` in order, or throws and applies none. */
  apply(changes: readonly Change[]): void {
    this.#installation.apply(changes);
  }

  /** What is valid in the present world, but unlikely to do what its author means. */
  warnings(): string[] {
    return findWarnings(this.#installation.records).map(({ message }) => message);
  }

  /** A copy of the present world, with its tokens and deleted roles, from which `new OpenIDCS` makes an equal one. */
  toWorld(): Required<World> {
    return saveWorld(this.#installation.records);
  }

  #pathFor(permission: string, resource: string | undefined): string {
    if (resource === undefined && typeof permission === 'string' && permission.startsWith('vm:')) {
      throw new PermtreeError('invalid-argument', `${quote(permission)} needs a resource, such as 'vm:NAME'`);
    }
    return this.pathOf(resource);
  }
}
