// Express gives a middleware no control over the other layers. It skips a guard while an error is pending. An error handler may
// clear that error, or the guard's own refusal. And a later layer may parse a body, or have a parameter of the same name, and
// so give the handler another object than was checked.
//
// So this file wraps the two methods through which Express runs every layer. They change nothing for a request that meets no
// guard.

import type { NextFunction, Request, Response } from 'express';
import type { PassedCheck } from '../pipeline/adapter.js';
import type { Authorizer } from '../pipeline/authorizer.js';
import { GuardedRequest, type Pending } from '../pipeline/guarded-request.js';
import { getRouteCheck } from '../pipeline/middleware.js';
import { type RouteParameter, unparsedBody } from '../pipeline/parameters.js';
import { asError } from '../pipeline/request-error.js';
import type { RouteCheck } from '../pipeline/route-check.js';
import { getRouter, isErrorHandler, type Layer, type Middleware, type Route } from './layers.js';
import { hasUnreadBody, readBody, readUrl } from './request.js';
import { findRulesBefore } from './skipped-guards.js';

/** What the guards know of one request. */
interface RequestState {
  /** The rules of the guards that have run. */
  readonly rules: RouteCheck[];
  /** The checks to repeat before each later layer. */
  readonly watched: PassedCheck[];
  /** The error that a guard has passed to its `next`. It becomes the `refusal` only if that `next` is Express's own. */
  failure?: unknown;
  /** Once this is set, only error handlers run. */
  refusal?: unknown;
}

const STATE = Symbol('permtree request');

type StatefulRequest = Request & { [STATE]?: RequestState };
type LayerArguments = [request: StatefulRequest, response: Response, next: NextFunction];

const wrappedPrototypes = new WeakSet<object>();
const guards = new WeakSet<Middleware>();

/** The middleware that guards a route by `rule`. */
export function createMiddleware(authorizer: Authorizer<Request>, rule: RouteCheck): Middleware {
  const permtree = (...args: LayerArguments | [unknown, ...LayerArguments]): unknown => {
    if (args.length === 4) return runDuringError(permtree, ...args);
    const [request, , next] = args;
    wrapLayers(request.route?.stack?.[0] ?? getRouter(request.app)?.stack[0]);
    return runGuard(authorizer, rule, request, next);
  };
  guards.add(permtree);
  // Another copy of Express is wrapped only once a request reaches a guard. Until then, only its arity keeps a guard from being skipped.
  return Object.defineProperty(permtree, 'length', { get: () => (isErrorPending() ? 4 : 3) });
}

/** Has the check repeated before each later layer. */
export function watchLaterLayers(request: Request, check: PassedCheck): void {
  // Behind a guard that is mounted with `use`, a layer could parse such a body and act on it, all by itself.
  const isUnparsed = hasUnreadBody(request) && /json|urlencoded/i.test(request.headers['content-type'] ?? '');
  if (isUnparsed && !isInRoute(check.rule, request.route))
    check.refuse(unparsedBody((check.rule.parameters[0] as RouteParameter).name));
  obtainState(request).watched.push(check);
}

/** Wraps the layers of the installed Express before any request. Under NestJS on Fastify there is none. */
export function wrapInstalledExpress(): void {
  import('express' as string).then(
    ({ default: express }) => wrapLayers(express.Router().use(() => {}).stack[0]),
    () => {},
  );
}

/** Wraps the layers of every app that has the same copy of Express as `layer`. */
export function wrapLayers(layer: Layer | undefined): void {
  const prototype = layer && Object.getPrototypeOf(layer);
  if (!prototype || wrappedPrototypes.has(prototype)) return;
  wrappedPrototypes.add(prototype);
  const [onRequest, onError] = prototype.handleError
    ? ['handleRequest', 'handleError']
    : ['handle_request', 'handle_error'];
  const [handleRequest, handleError] = [prototype[onRequest], prototype[onError]];

  prototype[onRequest] = function (
    this: Layer,
    request: StatefulRequest,
    response: Response,
    next: NextFunction,
  ): unknown {
    const isGuard = guards.has(this.handle);
    const state = request[STATE];
    const refusal = state && (isGuard || !isErrorHandler(this)) ? recheck(request, state) : undefined;
    if (refusal) return next(refusal);
    if (!isGuard) return handleRequest.call(this, request, response, next);
    makeDictionary(request);
    return this.handle(request, response, next);
  };
  prototype[onError] = function (this: Layer, error: unknown, ...args: LayerArguments): unknown {
    const [request, response, next] = args;
    const state = request[STATE];
    if (state && state.failure === error) state.refusal = error;
    if (getRouteCheck(this.handle)) return state?.refusal ? next(error) : runDuringError(this.handle, error, ...args);
    return handleError.call(this, error, request, response, (passedOn?: unknown) => {
      const isCleared = !passedOn || passedOn === 'route' || passedOn === 'router';
      const hasSkippedGuard = isCleared && findRulesBefore(this, request).some((rule) => !state?.rules.includes(rule));
      if (hasSkippedGuard) obtainState(request).refusal ??= error;
      next(passedOn);
    });
  };
}

/**
 * Express replaces each request's prototype. From then on V8 builds a new shape for every property that is added, and every
 * later read misses its caches. Deleting a property makes the request a hash table, which saves a tenth of a route's time.
 */
function makeDictionary(request: Request): void {
  const { baseUrl } = request;
  Reflect.deleteProperty(request, 'baseUrl');
  request.baseUrl = baseUrl;
}

function obtainState(request: StatefulRequest): RequestState {
  request[STATE] ??= { rules: [], watched: [] };
  return request[STATE];
}

function runGuard(authorizer: Authorizer<Request>, rule: RouteCheck, request: Request, next: NextFunction): void {
  const state = obtainState(request);
  state.rules.push(rule);
  let guarded: GuardedRequest<Request>;
  let pending: Pending;
  try {
    guarded = new GuardedRequest(authorizer, rule, request);
    pending = guarded.run();
  } catch (error) {
    return void fail(state, error, next);
  }
  if (!pending) return void proceed(guarded, request, next);
  pending.then(
    () => proceed(guarded, request, next),
    (error) => fail(state, error, next),
  );
}

function proceed({ caller }: GuardedRequest<Request>, request: Request, next: NextFunction): void {
  request.caller = caller;
  next();
}

function fail(state: RequestState, thrown: unknown, next: NextFunction): void {
  state.failure = asError(thrown);
  next(state.failure);
}

/** Runs a guard while `error` is pending, and leaves that error pending. */
function runDuringError(guard: Middleware, error: unknown, ...[request, response, next]: LayerArguments): unknown {
  return guard(request, response, (refusal?: unknown) => {
    obtainState(request).refusal ??= refusal;
    next(error);
  });
}

/** Returns the request's refusal, if it has one by now. */
function recheck(request: Request, state: RequestState): unknown {
  if (state.refusal) return state.refusal;
  try {
    for (const check of state.watched) check.recheck({ ...readUrl(request), body: readBody(request) });
  } catch (error) {
    state.refusal = asError(error);
  }
  return state.refusal;
}

function isInRoute(rule: RouteCheck, route: Partial<Route> | undefined): boolean {
  return route?.stack?.some(({ handle }) => getRouteCheck(handle) === rule) ?? false;
}

/** Whether the guard's arity is being read by Express's method for errors. Only the call stack shows that. */
function isErrorPending(): boolean {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 3;
  const { stack = '' } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return /Layer\.handle_?error|as handle_?error/i.test(stack);
}
