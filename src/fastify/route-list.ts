// Every route of an app, whenever and wherever it was added.
//
// Fastify's `onRoute` hook misses the routes that were added before the plugin loaded or outside its scope, which are
// the very ones that could be left unguarded. Only `printRoutes` visits them all, and it shows each to a callback that
// the router puts on the options. This file supplies that callback itself, and is all that knows the router's insides.

import type { FastifyContextConfig, FastifyInstance, FastifySchema } from 'fastify';
import { PermtreeError } from '../base/errors.js';

export interface Route {
  readonly method: string;
  /** As it was declared, with its prefix: `/vms/:vmid`. */
  readonly url: string;
  readonly urlParams: readonly string[];
  /** The very object that a request has in `routeOptions.config`. */
  readonly config: FastifyContextConfig;
  readonly schema: FastifySchema | undefined;
  readonly scope: FastifyInstance;
}

interface RouterEntry {
  readonly method: string;
  readonly params: readonly string[];
  readonly store: { config: FastifyContextConfig & { url: string }; schema?: FastifySchema; server: FastifyInstance };
}

export function listRoutes(app: FastifyInstance): Route[] {
  const entries: RouterEntry[] = [];
  const collect = (entry: RouterEntry): object => {
    // The printer goes on to edit the entry.
    entries.push({ ...entry });
    return {};
  };
  const options = Object.defineProperty({ includeMeta: [] }, 'buildPrettyMeta', { get: () => collect, set: () => {} });
  const empty = app.printRoutes(options).includes('(empty tree)');
  if (
    !(empty || entries.length > 0) ||
    entries.some(({ params, store }) => !params || !store?.config || !store.server)
  ) {
    throw new PermtreeError('invalid-route', `permtree cannot list the routes of Fastify ${app.version}`);
  }
  return entries.map(({ method, params, store: { config, schema, server } }) => {
    return { method, url: config.url, urlParams: params, config, schema, scope: server };
  });
}

/** A route's URL as a spec writes it: `/vms/:vmid(^\\d+)` becomes `/vms/{vmid}`, and a wildcard `{*}`. */
export function specPathOf({ url }: Route): string {
  const path = url.replace(/::|:([^(\-./:?]+)(?:\((?:\\.|\([^()]*\)|[^()\\])*\))?\??|\*$/g, (whole, name?: string) =>
    whole === '::' ? ':' : `{${name ?? '*'}}`,
  );
  return path.startsWith('/') ? path : `/${path}`;
}
