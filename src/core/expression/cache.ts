import type { Catalog } from '../catalog.js';
import type { Permissions } from './expression.js';
import { parsePermissions, type Requirement } from './parse.js';

/** A program has far fewer. The cache starts again when it is full, which spares each bundle the 6 kB of an LRU. */
const MOST_CACHED = 1000;

interface Cached {
  /** A copy of what was compiled. */
  readonly source: Permissions;
  readonly requirement: Requirement;
}

/**
 * Compiles each distinct `Permissions` once. A constant is found by identity, and a literal that is built anew for
 * each call by its text. Either way it is compared with what was compiled, so an edited object is never stale.
 */
export class RequirementCache {
  readonly #byIdentity = new WeakMap<Permissions, Cached>();
  readonly #byText = new Map<string, Cached>();
  readonly #catalog: Catalog;

  constructor(catalog: Catalog) {
    this.#catalog = catalog;
  }

  get(permissions: Permissions | undefined): Requirement {
    if (!permissions) return parsePermissions(permissions, this.#catalog);
    const known = this.#byIdentity.get(permissions);
    if (known && same(known.source, permissions)) return known.requirement;

    const text = serialise(permissions);
    const alike = this.#byText.get(text);
    if (alike && same(alike.source, permissions)) return alike.requirement;

    const requirement = parsePermissions(permissions, this.#catalog);
    const { user, allowtoken, check } = permissions;
    const cached = { source: { user, allowtoken, check: check && JSON.parse(JSON.stringify(check)) }, requirement };
    this.#byIdentity.set(permissions, cached);
    if (this.#byText.size === MOST_CACHED) this.#byText.clear();
    this.#byText.set(text, cached);
    return requirement;
  }
}

/** What JSON cannot hold is malformed, and the parser says why. */
function serialise(permissions: Permissions): string {
  try {
    return JSON.stringify(permissions);
  } catch {
    return '';
  }
}

function same(a: Permissions, b: Permissions): boolean {
  return a.user === b.user && a.allowtoken === b.allowtoken && sameElement(a.check, b.check);
}

function sameElement(a: unknown, b: unknown): boolean {
  if (!Array.isArray(a)) return a === b;
  if (!Array.isArray(b) || a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) {
    if (a[index] !== b[index] && !sameElement(a[index], b[index])) return false;
  }
  return true;
}
