// A guard is one step of many, and Express gives it no hold on the others. It skips a guard while an error is pending. An
// error handler may forgive that error, or the guard's own refusal. And a later step may parse a body, or have a parameter
// of the same name, and so give the handler another object than was checked.
//
// So this file wraps the two methods through which Express runs every step. They change nothing for a request that meets no
// guard.

import type { NextFunction, Request, Response } from 'express';
import type { Rule } from '../pipeline/declaration.js';
import { type Admission, ruleOn } from '../pipeline/middleware.js';
import { asError } from '../pipeline/request-error.js';
import { isErrorHandler, type Layer, type Middleware, routerOf } from './layers.js';
import { partsOf } from './request.js';
import { rulesBefore } from './skipped-guards.js';

/** What the guards have made of one request. */
interface Progress {
  readonly admissions: Admission[];
  /** The rules of the guards that have run. */
  readonly rules: (Rule | undefined)[];
  /** The error that a guard has given to its `next`, which need not be Express's. */
  failure?: unknown;
  /** Once this is set, only error handlers run. */
  refusal?: unknown;
}

type StepArguments = Parameters<Middleware>;

const progress = new WeakMap<object, Progress>();
const wrapped = new WeakSet<object>();
const guards = new WeakSet<Middleware>();

function progressOf(request: Request): Progress {
  const known = progress.get(request) ?? { admissions: [], rules: [] };
  progress.set(request, known);
  return known;
}

/** Has each later step of `request` repeat the check, if what it reads has changed. */
export function follow(request: Request, admission: Admission): void {
  progressOf(request).admissions.push(admission);
}

/** The middleware for a guard. `decide` rejects if the request may not go on. */
export function middlewareFor(decide: (request: Request) => Promise<void>): Middleware {
  const permtree = (...args: StepArguments | [unknown, ...StepArguments]): unknown => {
    if (args.length === 4) return decideDespite(permtree, ...args);
    const [request, , next] = args;
    wrapSteps(request.route?.stack?.[0] ?? routerOf(request.app)?.stack[0]);
    progressOf(request).rules.push(ruleOn(permtree));
    return void decide(request).then(
      () => next(),
      (error) => {
        progressOf(request).failure = asError(error);
        next(progressOf(request).failure);
      },
    );
  };
  guards.add(permtree);
  // Another copy of Express is wrapped only once a request reaches a guard. Until then, only its arity keeps a guard from being skipped.
  return Object.defineProperty(permtree, 'length', { get: () => (isErrorPending() ? 4 : 3) });
}

/** Whether it is Express's method for errors that reads a guard's arity. It tells that to nothing but the call stack. */
function isErrorPending(): boolean {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 3;
  const { stack = '' } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return /Layer\.handle_?error|as handle_?error/i.test(stack);
}

/** Runs a guard while `error` is pending, and leaves that pending. */
function decideDespite(guard: Middleware, error: unknown, ...[request, response, next]: StepArguments): unknown {
  return guard(request, response, (refusal?: unknown) => {
    progressOf(request).refusal ??= refusal;
    next(error);
  });
}

/** Wraps the steps of the installed Express before any request. Under NestJS on Fastify there is none. */
export function wrapInstalledSteps(): void {
  import('express' as string).then(
    ({ default: express }) => wrapSteps(express.Router().use(() => {}).stack[0]),
    () => {},
  );
}

/** Wraps the steps of every app that has the same copy of Express as `layer`. */
export function wrapSteps(layer: Layer | undefined): void {
  const methods = layer && Object.getPrototypeOf(layer);
  if (!methods || wrapped.has(methods)) return;
  wrapped.add(methods);
  const [onRequest, onError] = methods.handleError
    ? ['handleRequest', 'handleError']
    : ['handle_request', 'handle_error'];
  const [run, recover] = [methods[onRequest], methods[onError]];

  methods[onRequest] = function (this: Layer, request: Request, response: Response, next: NextFunction): unknown {
    const isGuard = guards.has(this.handle);
    const known = progress.get(request);
    const refusal = known && (isGuard || !isErrorHandler(this)) ? refusalNow(request, known) : undefined;
    if (refusal) return next(refusal);
    return isGuard ? this.handle(request, response, next) : run.call(this, request, response, next);
  };
  methods[onError] = function (this: Layer, error: unknown, ...args: StepArguments): unknown {
    const [request, response, next] = args;
    const known = progress.get(request);
    if (known && known.failure === error) known.refusal = error;
    if (ruleOn(this.handle)) return known?.refusal ? next(error) : decideDespite(this.handle, error, ...args);
    return recover.call(this, error, request, response, (pending?: unknown) => {
      const isForgiven = !pending || pending === 'route' || pending === 'router';
      const hasSkippedGuard = isForgiven && rulesBefore(this, request).some((rule) => !known?.rules.includes(rule));
      if (hasSkippedGuard) progressOf(request).refusal ??= error;
      next(pending);
    });
  };
}

function refusalNow(request: Request, known: Progress): unknown {
  try {
    for (const { recheck } of known.refusal ? [] : known.admissions) recheck(partsOf(request));
  } catch (error) {
    known.refusal = asError(error);
  }
  return known.refusal;
}
