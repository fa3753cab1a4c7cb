// Every route of an app, whenever and wherever it was added.
//
// Fastify's `onRoute` hook misses the routes that were added before the plugin loaded or outside its scope, which are the very
// ones that could be left unguarded. Only `printRoutes` visits them all. It shows each to a callback that the router puts on
// the options, so this file supplies that callback itself. No other file knows the insides of Fastify's router.

import type { FastifyContextConfig, FastifyInstance, FastifySchema } from 'fastify';
import { PermtreeError } from '../../base/errors.js';

/** One method of a route. */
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
  readonly countBeforeHandler: number;
  /** Does nothing if `hook` is in that place already. */
  add(stage: Stage, place: 'first' | 'last', hook: Hook): void;
  /** `original` must have been added through `keepIdentity`. */
  replace<Replacement extends Hook>(stage: Stage, original: Replacement, hook: Replacement): void;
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

/** Fastify keeps only `hook.bind(scope)` for each route. This makes that the hook itself, so that `Hooks` can recognise it. */
export function keepIdentity<Kept extends Hook>(hook: Kept): Kept {
  return Object.assign(hook, { bind: () => hook });
}

/** Throws if this version of Fastify keeps its routes in another way. */
export function listRoutes(app: FastifyInstance): Route[] {
  const entries: RouterEntry[] = [];
  const collect = (entry: RouterEntry): object => {
    // The printer goes on to edit the entry.
    entries.push({ ...entry });
    return {};
  };
  const options = Object.defineProperty({ includeMeta: [] }, 'buildPrettyMeta', { get: () => collect, set: () => {} });
  const empty = app.printRoutes(options).includes('(empty tree)');
  if (!(empty || entries.length > 0) || !entries.every(hasKnownShape)) {
    throw new PermtreeError('invalid-route', `permtree cannot list the routes of Fastify ${app.version}`);
  }
  return entries.map(({ method, params, store }) => {
    const { config, schema, server } = store;
    return { method, url: config.url, urlParams: params, config, schema, scope: server, hooks: createHooks(store) };
  });
}

function hasKnownShape({ params, store }: RouterEntry): boolean {
  if (!params || !store?.config || !store.server) return false;
  return STAGES.every((stage) => store[stage] === null || Array.isArray(store[stage]));
}

function createHooks(store: RouterEntry['store']): Hooks {
  return {
    countBeforeHandler: BEFORE_HANDLER.reduce((sum, stage) => sum + (store[stage]?.length ?? 0), 0),
    add(stage, place, hook) {
      const hooks = store[stage] ?? [];
      if (hooks.at(place === 'first' ? 0 : -1) === hook) return;
      store[stage] = place === 'first' ? [hook, ...hooks] : [...hooks, hook];
    },
    replace(stage, original, hook) {
      store[stage] &&= store[stage].map((each) => (each === original ? hook : each));
    },
  };
}

/** A route's URL as a spec writes it: `/vms/:vmid(^\\d+)` becomes `/vms/{vmid}`, and a wildcard `{*}`. */
export function toSpecPath({ url }: Route): string {
  const path = url.replace(/::|:([^(\-./:?]+)(?:\((?:\\.|\([^()]*\)|[^()\\])*\))?\??|\*$/g, (whole, name?: string) =>
    whole === '::' ? ':' : `{${name ?? '*'}}`,
  );
  return path.startsWith('/') ? path : `/${path}`;
}
