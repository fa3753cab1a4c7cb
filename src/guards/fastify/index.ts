import type { FastifyInstance, FastifyPluginAsync, FastifyRequest } from 'fastify';
import plugin from 'fastify-plugin';
import type { ApiSpec } from '../../api-spec/api-spec.js';
import { PermtreeError } from '../../base/errors.js';
import { type Fields, isRecord, optional, record } from '../../base/shape.js';
import { catalogOf, type Permissions } from '../../core/index.js';
import type { Caller } from '../pipeline/caller.js';
import { invalidRoute } from '../pipeline/declaration.js';
import { type Framework, Judge } from '../pipeline/judge.js';
import { type DecisionEvent, type Privilege, type Register, sourceOf } from '../pipeline/options.js';
import { Declarations } from './declarations.js';
import { Gate } from './gate.js';
import { buildGuards, type Guard } from './guards.js';
import type { PermtreeOptions } from './options.js';
import { keepOptions } from './rate-limit.js';
import { toSpec } from './to-spec.js';
import { VISIT } from './visit.js';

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

const OWN_OPTIONS: Fields = {
  spec: optional({ expected: 'an API spec', accepts: (value) => isRecord(value) || typeof value === 'string' }),
  prefixes: optional(record),
};

const FASTIFY: Framework<FastifyRequest> = {
  // Fastify believes a forwarded address only with `trustProxy`.
  addressOf: (request) => request.ip,
  logError: (request, err, message) => request.log.error({ err }, message),
};

async function guardRoutes(app: FastifyInstance, options: PermtreeOptions): Promise<void> {
  const source = sourceOf(options, OWN_OPTIONS);
  if (app.hasDecorator('permtree')) throw new PermtreeError('conflict', 'permtree already guards this scope');

  const judge = new Judge(options, source, FASTIFY);
  const gate = new Gate(judge, options, source);
  const catalog = catalogOf(judge.model);
  const declarations = new Declarations(options, catalog);
  let guards: Guard[] | undefined;

  app.decorateRequest('caller', {
    getter(): Caller {
      return gate.callerOf(this);
    },
  });
  app.decorateRequest(VISIT);
  app.decorate('permtree', {
    toSpec(): ApiSpec {
      if (!guards) throw new PermtreeError('conflict', 'the routes are not known until `await app.ready()`');
      return toSpec(guards);
    },
  });
  app.addHook('onRoute', (route) => {
    if ('permissions' in route)
      throw invalidRoute(`${route.method} ${route.url}: 'permissions' belongs inside 'config'`);
    keepOptions(route);
  });
  app.addHook('onRequest', gate.admitToAnyRoute);
  app.addHook('preHandler', gate.decideOnAnyRoute);
  app.addHook('onError', (request, _reply, _error, done) => gate.noteFailure(request, done));
  app.addHook('onReady', async () => {
    guards = buildGuards(app, declarations, catalog);
    gate.install(guards);
  });
}

/** Guards every route of a Fastify app by its `config.permissions`. A route without any stops start-up. */
const permtree: FastifyPluginAsync<PermtreeOptions> = plugin(guardRoutes, { name: 'permtree', fastify: '5.x' });

export default permtree;
