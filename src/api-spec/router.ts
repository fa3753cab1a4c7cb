// From a concrete URL to its endpoint and parameters.

import { PermtreeError } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { segmentsOf } from '../core/index.js';
import { type ApiSpec, type Endpoint, PROXMOX_BASE_PATH } from './api-spec.js';

/** A call's parameters. A name that is repeated in the query has a list. */
export type CallParams = Record<string, string | string[]>;

/** A call as a person or a log gives it. */
export interface CallText {
  readonly method: string;
  readonly url: string;
  /** Parameters in addition to those in the URL. */
  readonly params?: Readonly<Record<string, string | number>>;
}

/** The endpoint that a call reaches, and the parameters that the call gives it. */
export interface Match {
  readonly endpoint: Endpoint;
  readonly params: CallParams;
}

interface Branch {
  readonly literals: Map<string, Branch>;
  parameter?: Branch;
  readonly endpoints: Map<string, Endpoint>;
}

/** Proxmox serves one API in several encodings, and its web interface uses `extjs`. */
const PROXMOX_ENCODING = /^\/api2\/\w+(?=\/|$)/;

/** Finds the endpoint of a spec that a method and a URL reach. */
export class Router {
  readonly #root = createBranch();
  readonly #basePath: string;

  constructor({ basePath = '', endpoints }: ApiSpec) {
    this.#basePath = basePath;
    for (const endpoint of endpoints) {
      segmentsOf(endpoint.path).reduce(obtainChild, this.#root).endpoints.set(endpoint.method, endpoint);
    }
  }

  /** `url` may have an origin, the base path and a query. A fixed segment wins over a parameter. */
  match(method: string, url: string, extraParams: CallText['params'] = {}): Match | undefined {
    const { segments, query } = this.#split(url);
    const endpoint = find(this.#root, segments, 0, method.toUpperCase());
    if (!endpoint) return undefined;

    const params: CallParams = Object.create(null);
    for (const name of new Set(query.keys())) {
      const [only = '', ...more] = query.getAll(name);
      params[name] = more.length === 0 ? only : [only, ...more];
    }
    segmentsOf(endpoint.path).forEach((pattern, at) => {
      const name = parseParameter(pattern);
      if (name === undefined) return;
      addParameter(params, name, segments.slice(at, endpoint.parameters?.[name]?.rest ? undefined : at + 1).join('/'));
    });
    for (const [name, value] of Object.entries(extraParams)) addParameter(params, name, `${value}`);
    return { endpoint, params };
  }

  #split(url: string): { segments: string[]; query: URLSearchParams } {
    const [, written = '', query = ''] = /^(?:https?:\/\/[^/?#]*)?([^?#]*)(?:\?([^#]*))?/.exec(url) ?? [];
    let path = written.startsWith('/') ? written : `/${written}`;
    const isProxmox = this.#basePath === PROXMOX_BASE_PATH;
    if (isProxmox) path = path.replace(PROXMOX_ENCODING, PROXMOX_BASE_PATH);
    if (`${path}/`.startsWith(`${this.#basePath}/`)) path = path.slice(this.#basePath.length);
    // Proxmox splits a query at `;` too.
    const pairs = new URLSearchParams(isProxmox ? query.replaceAll(';', '&') : query);
    return { segments: segmentsOf(path).map(decodeSegment), query: pairs };
  }
}

/** Throws if there is no such endpoint. The error leaves out the query, which may hold a secret. */
export function requireMatch(router: Router, { method, url, params }: CallText): Match {
  const match = router.match(method, url, params);
  if (match) return match;
  const others = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].filter((other) => router.match(other, url));
  const advice = others.length > 0 ? `; that URL takes ${others.join(', ')}` : '';
  throw new PermtreeError('unknown-endpoint', `no endpoint for ${quote(`${method} ${url.split('?')[0]}`)}${advice}`);
}

/** Like `Router.match`, but undefined for a URL that is malformed or gives a parameter two values. */
export function tryMatch(router: Router, { method, url, params }: CallText): Match | undefined {
  try {
    return router.match(method, url, params);
  } catch (error) {
    if (error instanceof PermtreeError) return undefined;
    throw error;
  }
}

/** Throws if the call already has another value for `name`. */
export function addParameter(params: CallParams, name: string, value: string): void {
  if (params[name] !== undefined && params[name] !== value) {
    throw new PermtreeError('conflicting-parameters', `parameter ${quote(name)} is given two different values`);
  }
  params[name] = value;
}

function createBranch(): Branch {
  return { literals: new Map(), endpoints: new Map() };
}

function parseParameter(segment: string): string | undefined {
  return /^\{([^{}]+)\}$/.exec(segment)?.[1];
}

function obtainChild(branch: Branch, segment: string): Branch {
  if (parseParameter(segment) !== undefined) {
    branch.parameter ??= createBranch();
    return branch.parameter;
  }
  const literal = branch.literals.get(segment) ?? createBranch();
  branch.literals.set(segment, literal);
  return literal;
}

function find(
  branch: Branch | undefined,
  segments: readonly string[],
  at: number,
  method: string,
): Endpoint | undefined {
  const segment = segments[at];
  if (!branch || segment === undefined) return branch?.endpoints.get(method);
  const found =
    find(branch.literals.get(segment), segments, at + 1, method) ?? find(branch.parameter, segments, at + 1, method);
  if (found) return found;
  const last = branch.parameter?.endpoints.get(method);
  return Object.values(last?.parameters ?? {}).some((parameter) => parameter.rest) ? last : undefined;
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new PermtreeError('invalid-argument', `the URL has a malformed escape in ${quote(segment)}`);
  }
}
