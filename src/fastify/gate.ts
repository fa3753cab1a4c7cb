// What happens to each request: the caller is admitted before the body is read, and the call is decided once its
// parameters are validated.

import type { FastifyRequest } from 'fastify';
import { PermtreeError } from '../base/errors.js';
import { append } from '../base/multimap.js';
import { quote } from '../base/quote.js';
import { isActive } from '../engine/check.js';
import type { Model } from '../engine/model.js';
import type { Context } from '../engine/policies/policy.js';
import { type Engine, stateOf } from '../engine.js';
import { authorize } from '../expression/authorize.js';
import { ALLOWED, type Decision, refusal, UNAUTHENTICATED } from '../expression/decision.js';
import type { Params } from '../expression/expression.js';
import { bindCaller, type Caller } from './caller.js';
import type { Guard } from './guards.js';
import type { DecisionEvent, EngineSource, PermtreeOptions } from './options.js';
import { RequestError, StaleError } from './request-error.js';
import { gatherParams } from './sources.js';

type Done = (error?: Error) => void;

/** What is known of a request once its caller is admitted. */
interface Visit {
  readonly guard: Guard;
  readonly subject: string | undefined;
}

export const VISIT = Symbol('permtree visit');
type Request = FastifyRequest & { [VISIT]?: Visit };

export class Gate {
  readonly model: Model;
  readonly #options: PermtreeOptions;
  readonly #source: EngineSource;
  /** By the route's config object. */
  readonly #guards = new Map<object, Guard[]>();

  constructor(options: PermtreeOptions, source: EngineSource) {
    this.#options = options;
    this.#source = source;
    this.model = source.engine.model;
  }

  install(guards: readonly Guard[]): void {
    for (const guard of guards) append(this.#guards, guard.route.config, guard);
  }

  /** The `onRequest` hook. It takes a callback, so that a synchronous `authenticate` costs no promise. */
  admit(request: Request, done: Done): void {
    let failure: Error | undefined;
    try {
      const claimed = request.is404 ? undefined : this.#options.authenticate(request);
      if (typeof claimed === 'object' && claimed !== null) {
        Promise.resolve(claimed)
          .then((subject) => this.#identify(request, subject))
          .then(done, (error) => done(asError(error)));
        return;
      }
      failure = this.#identify(request, claimed);
    } catch (error) {
      failure = asError(error);
    }
    done(failure);
  }

  /** The `preHandler` hook. */
  decide(request: Request, done: Done): void {
    let failure: Error | undefined;
    try {
      failure = request.is404 ? undefined : this.#decide(request);
    } catch (error) {
      failure = asError(error);
    }
    done(failure);
  }

  /** `request.caller`. Most handlers never ask for it, so it is made on demand. */
  callerOf(request: Request): Caller {
    const report = this.#options.onDecision && this.#report.bind(this, request);
    return bindCaller(
      request[VISIT]?.subject,
      () => this.#engine(),
      () => this.#contextOf(request),
      report,
    );
  }

  #identify(request: Request, claimed: unknown): Error | undefined {
    if (request.is404) return undefined;
    if (typeof claimed === 'object' && claimed !== null) {
      throw new PermtreeError(
        'invalid-argument',
        `authenticate must give a user's or token's name, not ${quote(claimed)}`,
      );
    }
    const name = typeof claimed === 'string' ? claimed : undefined;
    const guard = this.#guardOf(request);
    const isOpen = guard.requirement.test === 'world';
    // A store that is stale, or has another model now, cannot vouch for anyone, but an open route needs no decision.
    const engine =
      isOpen && (this.#source.stale || this.#source.engine.model !== this.model) ? undefined : this.#engine();
    const known = name !== undefined && engine !== undefined && isActive(stateOf(engine), name);
    request[VISIT] = { guard, subject: known ? name : undefined };
    return known || isOpen ? undefined : this.#conclude(request, name, {}, UNAUTHENTICATED);
  }

  #decide(request: Request): Error | undefined {
    const { guard, subject } = request[VISIT] as Visit;
    const params = gatherParams(request, guard.wanted);
    if (typeof params === 'string') {
      const message = `parameter '${params}' has conflicting values, or is not where this route takes it from`;
      return this.#conclude(request, subject, {}, refusal('conflicting-parameters', message));
    }
    const isOpen = guard.requirement.test === 'world' && (subject === undefined || guard.requirement.allowsTokens);
    const decision = isOpen
      ? ALLOWED
      : authorize(stateOf(this.#engine()), subject, guard.requirement, params, this.#contextOf(request));
    return this.#conclude(request, subject, params, decision);
  }

  #conclude(request: Request, subject: string | undefined, params: Params, decision: Decision): Error | undefined {
    if (this.#options.onDecision) {
      const { allowed } = decision;
      this.#report(request, {
        kind: 'route',
        subject,
        allowed,
        params,
        ...(!decision.allowed && { refusal: decision }),
      });
    }
    return decision.allowed ? undefined : new RequestError(decision);
  }

  #report(request: Request, event: DecisionEvent): void {
    const result = this.#options.onDecision?.(event, request);
    if (result instanceof Promise) result.catch((err: unknown) => request.log.error({ err }, 'onDecision failed'));
  }

  /** The address is Fastify's, which believes a forwarded one only with `trustProxy`. */
  #contextOf(request: Request): Context | undefined {
    if (!stateOf(this.#source.engine).policies.any) return undefined;
    return { time: Date.now(), ip: request.ip, mfa: this.#options.mfa?.(request) };
  }

  #guardOf(request: Request): Guard {
    for (const guard of this.#guards.get(request.routeOptions.config) ?? []) {
      if (guard.route.method === request.method) return guard;
    }
    throw new PermtreeError('invalid-route', 'this route was not there when permtree checked the routes at start-up');
  }

  /** The guards hold privileges by their places in one model's catalog. */
  #engine(): Engine {
    const { engine, stale } = this.#source;
    if (stale) throw new StaleError();
    if (engine.model === this.model) return engine;
    throw new PermtreeError('conflict', "the store's model has changed since start-up; restart the app");
  }
}

/** Fastify takes `done(undefined)` for success, so whatever was thrown must become an error. */
function asError(thrown: unknown): Error {
  if (typeof thrown === 'object' && thrown !== null) return thrown as Error;
  return new Error('the request could not be authorized', { cause: thrown });
}
