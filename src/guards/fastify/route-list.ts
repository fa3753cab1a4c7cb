// Every route of an app, whenever and wherever it was added.
//
// Fastify's `onRoute` hook misses the routes that were added before the plugin loaded or outside its scope, which are
// the very ones that could be left unguarded. Only `printRoutes` visits them all, and it shows each to a callback that
// the router puts on the options. This file supplies that callback itself, and is all that knows the insides of the
// router and of a route.

import type { FastifyContextConfig, FastifyInstance, FastifySchema } from 'fastify';
import { PermtreeError } from '../../base/errors.js';

export interface Route {
  readonly method: string;
  /** As it was declared, with its prefix: `/vms/:vmid`. */
  readonly url: string;
  readonly urlParams: readonly string[];
  /** The very object that a request has in `routeOptions.config`. */
  readonly config: FastifyContextConfig;
  readonly schema: FastifySchema | undefined;
  readonly scope: FastifyInstance;
  readonly hooks: Hooks;
}

const BEFORE_HANDLER = ['onRequest', 'preParsing', 'preValidation', 'preHandler'] as const;
const STAGES = [...BEFORE_HANDLER, 'onSend'] as const;
type Stage = (typeof STAGES)[number];
type Hook = (...args: never[]) => void;

/** A route's hooks, as Fastify has gathered them from its scopes and options. `addHook` cannot choose their order. */
interface Hooks {
  /** How many run before the handler. */
  readonly early: number;
  /** Adding a hook where it is already does nothing: the methods of one route share their hooks. */
  add(stage: Stage, place: 'first' | 'last', hook: Hook): void;
  endsWith(stage: Stage, hook: Hook): boolean;
  /** Puts `hook` in the place of the function that was added as `original`. Fastify has bound that, so it goes by name. */
  replace(stage: Stage, original: Hook, hook: Hook): void;
}

interface RouterEntry {
  readonly method: string;
  readonly params: readonly string[];
  readonly store: Record<Stage, Hook[] | null> & {
    config: FastifyContextConfig & { url: string };
    schema?: FastifySchema;
    server: FastifyInstance;
  };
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
  if (!(empty || entries.length > 0) || !entries.every(isFamiliar)) {
    throw new PermtreeError('invalid-route', `permtree cannot list the routes of Fastify ${app.version}`);
  }
  return entries.map(({ method, params, store }) => {
    const { config, schema, server } = store;
    return { method, url: config.url, urlParams: params, config, schema, scope: server, hooks: hooksOf(store) };
  });
}

function isFamiliar({ params, store }: RouterEntry): boolean {
  if (!params || !store?.config || !store.server) return false;
  return STAGES.every((stage) => store[stage] === null || Array.isArray(store[stage]));
}

function hooksOf(store: RouterEntry['store']): Hooks {
  return {
    early: BEFORE_HANDLER.reduce((sum, stage) => sum + (store[stage]?.length ?? 0), 0),
    add(stage, place, hook) {
      const hooks = store[stage] ?? [];
      if (hooks.at(place === 'first' ? 0 : -1) === hook) return;
      store[stage] = place === 'first' ? [hook, ...hooks] : [...hooks, hook];
    },
    endsWith: (stage, hook) => store[stage]?.at(-1) === hook,
    replace(stage, original, hook) {
      store[stage] &&= store[stage].map((each) => (each.name === `bound ${original.name}` ? hook : each));
    },
  };
}

/** A route's URL as a spec writes it: `/vms/:vmid(^\\d+)` becomes `/vms/{vmid}`, and a wildcard `{*}`. */
export function specPathOf({ url }: Route): string {
  const path = url.replace(/::|:([^(\-./:?]+)(?:\((?:\\.|\([^()]*\)|[^()\\])*\))?\??|\*$/g, (whole, name?: string) =>
    whole === '::' ? ':' : `{${name ?? '*'}}`,
  );
  return path.startsWith('/') ? path : `/${path}`;
}
