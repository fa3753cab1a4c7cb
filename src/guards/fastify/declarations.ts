// Which permissions a route has: its own, its endpoint's in the spec, or its prefix's.

import {
  type ApiSpec,
  type Endpoint,
  endpointShape,
  formatEndpoint,
  leastPermissions,
  pathParameters,
} from '../../api-spec/api-spec.js';
import { readSpec } from '../../api-spec/read.js';
import { validateSpec } from '../../api-spec/validate.js';
import { within } from '../../base/errors.js';
import { nearMiss } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { type Catalog, type Permissions, parsePermissions } from '../../core/index.js';
import { invalidRoute, requireUnambiguous } from '../pipeline/route-check.js';
import type { PermtreeOptions } from './options.js';
import { type Route, toSpecPath } from './route-list.js';

/** The permissions of one route. */
export interface Declaration {
  readonly permissions: Permissions;
  /** Set if it comes from the spec. */
  readonly endpoint?: Endpoint;
}

interface Prefix {
  readonly method: string | undefined;
  readonly url: string;
  readonly permissions: Permissions;
}

/** The plugin's `spec` and `prefixes`, indexed. */
export class Declarations {
  readonly #endpoints = new Map<string, Endpoint>();
  /** The most specific first. */
  readonly #prefixes: Prefix[];

  constructor({ spec, prefixes = {} }: PermtreeOptions, catalog: Catalog) {
    const { basePath = '', endpoints = [] }: Partial<ApiSpec> = spec === undefined ? {} : loadSpec(spec, catalog);
    for (const endpoint of endpoints) {
      // The base path is optional, so that an app can sit behind a proxy that adds it.
      for (const path of [endpoint.path, basePath + endpoint.path]) {
        this.#endpoints.set(endpointShape({ method: endpoint.method, path: withoutFinalSlash(path) }), endpoint);
      }
    }
    this.#prefixes = Object.entries(prefixes)
      .map(([key, permissions]) => parsePrefix(key, permissions, catalog))
      .sort((a, b) => b.url.length - a.url.length || Number(!a.method) - Number(!b.method));
  }

  /** Throws if the route has no declaration, or an ambiguous one. */
  find(route: Route): Declaration {
    const own = route.config.permissions;
    const misspelt = own ? undefined : nearMiss('permissions', Object.keys(route.config));
    if (misspelt !== undefined) {
      throw invalidRoute(
        `it declares no permissions, but has config.${misspelt} set to ${quote(Reflect.get(route.config, misspelt))}`,
      );
    }
    const endpoint = this.#findEndpoint(route);
    if (own && endpoint && toComparable(own) !== toComparable(leastPermissions(endpoint))) {
      throw invalidRoute(`its config.permissions differ from those of ${formatEndpoint(endpoint)} in the spec`);
    }
    if (endpoint) return { permissions: leastPermissions(endpoint), endpoint };
    const permissions = own ?? this.#prefixes.find((prefix) => covers(prefix, route))?.permissions;
    if (permissions) {
      requireUnambiguous(permissions);
      return { permissions };
    }
    throw invalidRoute(
      "it declares no permissions; give it config.permissions (a check, or user: 'all', 'world' or 'root'), " +
        "or, if it is another plugin's route, list it in permtree's `prefixes`",
    );
  }

  #findEndpoint(route: Route): Endpoint | undefined {
    const path = withoutFinalSlash(toSpecPath(route));
    const named = (method: string): Endpoint | undefined => this.#endpoints.get(endpointShape({ method, path }));
    const endpoint = named(route.method) ?? (route.method === 'HEAD' ? named('GET') : undefined);
    if (!endpoint || pathParameters(endpoint.path).join() === pathParameters(path).join()) return endpoint;
    throw invalidRoute(`its parameters are not named as in ${formatEndpoint(endpoint)} in the spec`);
  }
}

function loadSpec(spec: object | string, catalog: Catalog): ApiSpec {
  return within('spec', () =>
    typeof spec === 'string' || spec instanceof Uint8Array ? readSpec(spec, catalog) : validateSpec(spec, catalog),
  );
}

function parsePrefix(key: string, permissions: Permissions, catalog: Catalog): Prefix {
  return within(`prefixes[${quote(key)}]`, () => {
    const [, method, url] = /^(?:([A-Z]+) )?(\/.*|\*)$/.exec(key) ?? [];
    if (url === undefined) throw invalidRoute("expected a URL such as '/docs', or a method and one: 'OPTIONS *'");
    parsePermissions(permissions, catalog);
    return { method, url: withoutFinalSlash(url), permissions };
  });
}

/** A prefix ends at a slash, so `/docs` does not cover `/docs-admin`. The prefix `/` covers only itself. */
function covers({ method, url }: Prefix, route: Route): boolean {
  const methods = [undefined, route.method, ...(route.method === 'HEAD' ? ['GET'] : [])];
  return methods.includes(method) && (route.url === url || route.url.startsWith(`${url}/`));
}

function toComparable({ user, check, allowtoken = true }: Permissions): string {
  return JSON.stringify([user, check, Boolean(allowtoken)]);
}

function withoutFinalSlash(url: string): string {
  return url.length > 1 && url.endsWith('/') ? url.slice(0, -1) : url;
}
