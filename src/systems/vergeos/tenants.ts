import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { conflict } from '../../core/index.js';
import { alreadyExists } from '../../system-api/records.js';
import { type Id, requirePath } from './scope.js';

/** The clouds inside one cloud's tenants. They form a tree: no cloud is in two tenants, or inside itself. */
export class Tenants<Cloud> {
  readonly #byPath = new Map<string, { readonly cloud: Cloud; readonly inner: Tenants<Cloud> }>();
  #host: Tenants<Cloud> | undefined;

  /** `inner` holds the tenants of `cloud` itself. */
  add(id: Id, cloud: Cloud, inner: Tenants<Cloud>): void {
    const path = tenantPath(id);
    if (this.#byPath.has(path)) throw alreadyExists(`tenant ${quote(id)}`);
    if (inner.#host !== undefined || inner === this.#outermost()) {
      throw conflict(`tenant ${quote(id)} needs a cloud of its own, and this one is in use`);
    }
    inner.#host = this;
    this.#byPath.set(path, { cloud, inner });
  }

  require(id: Id): { readonly cloud: Cloud; readonly inner: Tenants<Cloud> } {
    const tenant = this.#byPath.get(tenantPath(id));
    if (!tenant) throw new PermtreeError('unknown-object', `unknown tenant ${quote(id)}`);
    return tenant;
  }

  remove(id: Id): void {
    this.require(id).inner.#host = undefined;
    this.#byPath.delete(tenantPath(id));
  }

  #outermost(): Tenants<Cloud> {
    return this.#host ? this.#host.#outermost() : this;
  }
}

function tenantPath(id: Id): string {
  return requirePath({ type: 'tenants', id });
}
