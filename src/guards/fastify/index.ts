import type { FastifyInstance, FastifyPluginAsync, FastifyRequest } from 'fastify';
import plugin from 'fastify-plugin';
import type { ApiSpec } from '../../api-spec/api-spec.js';
import { PermtreeError } from '../../base/errors.js';
import { type Fields, isRecord, optional, record } from '../../base/shape.js';
import { catalogOf, type Permissions } from '../../core/index.js';
import type { Adapter } from '../pipeline/adapter.js';
import { Authorizer } from '../pipeline/authorizer.js';
import type { Caller } from '../pipeline/caller.js';
import type { DecisionEvent, Privilege, Register } from '../pipeline/options.js';
import { invalidRoute } from '../pipeline/route-check.js';
import { Declarations } from './declarations.js';
import { buildGuardedRoutes, type GuardedRoute } from './guarded-routes.js';
import { GuardHooks } from './hooks.js';
import type { PermtreeOptions } from './options.js';
import { keepRouteOptions } from './rate-limit.js';
import { toSpec } from './to-spec.js';
import { validate } from './validation.js';

export type { ApiSpec, Caller, DecisionEvent, PermtreeOptions, Register };

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Who may call this route. */
    permissions?: Permissions<Privilege>;
  }
  interface FastifyRequest {
    readonly caller: Caller;
  }
  interface FastifyInstance {
    readonly permtree: {
      /** The app's routes as an API spec. Call it once the app is ready. */
      toSpec(): ApiSpec;
    };
  }
}

const EXTRA_OPTIONS: Fields = {
  spec: optional({ expected: 'an API spec', accepts: (value) => isRecord(value) || typeof value === 'string' }),
  prefixes: optional(record),
};

const ADAPTER: Adapter<FastifyRequest> = {
  readUrl: (request) => request,
  readBody: (request) => request.body,
  // Fastify believes a forwarded address only with `trustProxy`.
  readAddress: (request) => request.ip,
  validate,
  logError: (request, err, message) => request.log.error({ err }, message),
};

async function guardRoutes(app: FastifyInstance, options: PermtreeOptions): Promise<void> {
  const authorizer = new Authorizer(ADAPTER, options, EXTRA_OPTIONS);
  requireUnguarded(app);
  const catalog = catalogOf(authorizer.model);
  const declarations = new Declarations(options, catalog);
  const hooks = new GuardHooks(app, authorizer);
  let routes: GuardedRoute[] | undefined;

  app.decorate('permtree', {
    toSpec(): ApiSpec {
      if (!routes) throw new PermtreeError('conflict', 'the routes are not known until `await app.ready()`');
      return toSpec(routes);
    },
  });
  app.addHook('onRoute', (route) => {
    if ('permissions' in route)
      throw invalidRoute(`${route.method} ${route.url}: 'permissions' belongs inside 'config'`);
    keepRouteOptions(route);
  });
  app.addHook('onReady', async () => {
    // A scope inherits from the one around it, which may have registered the plugin since.
    requireUnguarded(Object.getPrototypeOf(app));
    routes = buildGuardedRoutes(app, declarations, catalog);
    hooks.install(routes);
  });
}

/** A request has one caller, so only one registration can guard it. */
function requireUnguarded(scope: object): void {
  if ('permtree' in scope) throw new PermtreeError('conflict', 'permtree already guards this scope');
}

/** Guards every route of a Fastify app by its `config.permissions`. A route without any stops start-up. */
const permtree: FastifyPluginAsync<PermtreeOptions> = plugin(guardRoutes, { name: 'permtree', fastify: '5.x' });

export default permtree;
