// The pipeline's stages as Fastify's hooks. They take callbacks, so that a synchronous `authenticate` costs no promise.

import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { append } from '../../base/multimap.js';
import { badParameter, type Who } from '../../core/index.js';
import type { Authorizer } from '../pipeline/authorizer.js';
import { createCaller } from '../pipeline/caller.js';
import { GuardedRequest, type Pending } from '../pipeline/guarded-request.js';
import { asError } from '../pipeline/request-error.js';
import { invalidRoute } from '../pipeline/route-check.js';
import { isAnswer, withdrawReply } from './early-reply.js';
import type { GuardedRoute } from './guarded-routes.js';
import { countRefusal } from './rate-limit.js';
import { keepIdentity } from './route-list.js';
import { validate } from './validation.js';

const GUARDED = Symbol('permtree request');

type Request = FastifyRequest & { [GUARDED]?: GuardedRequest<FastifyRequest> };
type Done = (error?: Error) => void;
type Hook = (request: Request, reply: FastifyReply, done: Done) => void;

/** The hooks that every route has from permtree: `onRequest` and `preHandler`. */
const OWN_HOOKS = 2;

/** The caller whom the guard has admitted. It is cheaper than `request.caller`, which is built on demand. */
export function getAdmittedCaller(request: Request): Who | undefined {
  return request[GUARDED]?.who;
}

/** The hooks of one registration of the plugin. */
export class GuardHooks {
  readonly #authorizer: Authorizer<FastifyRequest>;
  /** By the route's config object, which its methods share. */
  readonly #routes = new Map<object, GuardedRoute[]>();
  /** Whatever the error handler sends for these requests is not the route's answer. */
  readonly #failed = new WeakSet<Request>();

  /** Adds the hooks that every route in `app`'s scope needs, and `request.caller`. */
  constructor(app: FastifyInstance, authorizer: Authorizer<FastifyRequest>) {
    this.#authorizer = authorizer;
    app.decorateRequest(GUARDED);
    app.decorateRequest('caller', {
      getter(this: Request) {
        return this[GUARDED]?.caller ?? createCaller(authorizer, this, undefined);
      },
    });
    app.addHook('onRequest', keepIdentity(this.#admitToAnyRoute));
    app.addHook('preHandler', keepIdentity(decide));
    app.addHook('onError', (request, _reply, _error, done) => {
      this.#failed.add(request);
      done();
    });
  }

  /** Adds the other hooks. Each costs every request to its route, so a route gets only those that it needs. */
  install(routes: readonly GuardedRoute[]): void {
    for (const each of routes) append(this.#routes, each.route.config, each);
    for (const { route, rule } of routes) {
      const { hooks, config, method } = route;
      const siblings = this.#routes.get(config);
      // Looking the route up by `request.routeOptions` would build that object for each request.
      hooks.replace('onRequest', this.#admitToAnyRoute, (request, reply, done) =>
        this.#admit(findRoute(siblings, request), request, reply, done),
      );
      const hasOtherHooks = hooks.countBeforeHandler > OWN_HOOKS;
      if (hasOtherHooks && rule.requirement.test !== 'world') hooks.add('onSend', 'first', this.#checkEarlyReply);
      if (rule.parameters.length === 0) continue;
      // A later `preHandler` hook may change a parameter.
      hooks.add('preHandler', 'last', decide);
      if (method === 'GET' || method === 'HEAD') continue;
      // A `preValidation` hook may drop a parameter, or attach the body in the first place.
      if (hasOtherHooks) hooks.add('preValidation', 'first', noteBody);
      hooks.add('preValidation', 'last', noteBody);
    }
  }

  readonly #admitToAnyRoute: Hook = (request, reply, done) => {
    if (request.is404) done();
    else this.#admit(this.#lookUp(request), request, reply, done);
  };

  #lookUp(request: Request): GuardedRoute {
    return findRoute(this.#routes.get(request.routeOptions.config), request);
  }

  #begin(request: Request, { rule }: GuardedRoute): GuardedRequest<FastifyRequest> {
    request[GUARDED] = new GuardedRequest<FastifyRequest>(this.#authorizer, rule, request);
    return request[GUARDED];
  }

  #admit(route: GuardedRoute, request: Request, reply: FastifyReply, done: Done): void {
    let pending: Pending;
    try {
      pending = this.#begin(request, route).admit();
    } catch (error) {
      pending = Promise.reject(error);
    }
    if (!pending) return void done();
    pending.then(
      () => done(),
      (error) => countRefusal(route.limiter, request, reply, asError(error)).then(done),
    );
  }

  /** If another hook answers before the request is decided, as a cache does, it is decided as that answer leaves. */
  readonly #checkEarlyReply = (request: Request, reply: FastifyReply, payload: unknown, done: Done): void => {
    if (request[GUARDED]?.isDecided || this.#failed.has(request) || !isAnswer(request, reply)) return void done();
    this.#runMissedStages(request).then(
      () => done(),
      (thrown) => {
        const error = asError(thrown);
        withdrawReply(reply, payload, error);
        done(error);
      },
    );
  };

  async #runMissedStages(request: Request): Promise<void> {
    if (!request[GUARDED]) await this.#begin(request, this.#lookUp(request)).admit();
    const guarded = request[GUARDED] as GuardedRequest<FastifyRequest>;
    guarded.noteBody(request.body);
    const parts = await validate(request, guarded.rule);
    if (parts) return guarded.decide(parts);
    const names = guarded.rule.parameters.map(({ name }) => name).join("' or '");
    guarded.refuse(badParameter(names, 'is part of a request that is not valid'));
  }
}

function findRoute(routes: readonly GuardedRoute[] | undefined, request: Request): GuardedRoute {
  const found = routes?.length === 1 ? routes[0] : routes?.find(({ route }) => route.method === request.method);
  if (found) return found;
  throw invalidRoute('this route was not there when permtree checked the routes at start-up');
}

function noteBody(request: Request, _reply: FastifyReply, done: Done): void {
  request[GUARDED]?.noteBody(request.body);
  done();
}

function decide(request: Request, _reply: FastifyReply, done: Done): void {
  try {
    if (!request.is404) (request[GUARDED] as GuardedRequest<FastifyRequest>).decide(request);
  } catch (error) {
    return void done(asError(error));
  }
  done();
}
