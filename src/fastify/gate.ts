// What happens to each request: the caller is admitted before the body is read, and the call is decided once its
// parameters are validated.

import type { FastifyRequest } from 'fastify';
import { PermtreeError } from '../base/errors.js';
import { append } from '../base/multimap.js';
import { quote } from '../base/quote.js';
import { activeCaller } from '../engine/check.js';
import type { Model } from '../engine/model.js';
import { type Engine, stateOf } from '../engine.js';
import { authorize } from '../expression/authorize.js';
import { type Decision, refusal, UNAUTHENTICATED } from '../expression/decision.js';
import type { Params } from '../expression/expression.js';
import { bindCaller } from './caller.js';
import type { Guard } from './guards.js';
import type { DecisionEvent, PermtreeOptions } from './options.js';
import { RequestError } from './request-error.js';
import { gatherParams } from './sources.js';

type Done = (error?: Error) => void;

/** The subject that `authenticate` gave. A handler or hook may replace `request.caller`; it cannot replace this. */
export const SUBJECT = Symbol('permtree subject');
type Admitted = FastifyRequest & { [SUBJECT]?: string };

export class Gate {
  readonly model: Model;
  readonly #options: PermtreeOptions;
  readonly #source: { readonly engine: Engine };
  /** By the route's config object. */
  readonly #guards = new Map<object, Guard[]>();

  constructor(options: PermtreeOptions, source: { readonly engine: Engine }) {
    this.#options = options;
    this.#source = source;
    this.model = source.engine.model;
  }

  install(guards: readonly Guard[]): void {
    for (const guard of guards) append(this.#guards, guard.route.config, guard);
  }

  /** The `onRequest` hook. It takes a callback, so that a synchronous `authenticate` costs no promise. */
  admit(request: FastifyRequest, done: Done): void {
    if (request.is404) {
      request.caller = bindCaller(undefined, this.#engine, undefined);
      done();
      return;
    }
    let found: ReturnType<PermtreeOptions['authenticate']>;
    try {
      found = this.#options.authenticate(request);
    } catch (error) {
      done(asError(error));
      return;
    }
    if (typeof found !== 'object' || found === null) {
      done(attempt(() => this.#identify(request, found)));
    } else {
      Promise.resolve(found).then(
        (subject) => done(attempt(() => this.#identify(request, subject))),
        (error) => done(asError(error)),
      );
    }
  }

  /** The `preHandler` hook. */
  decide(request: Admitted, done: Done): void {
    done(request.is404 ? undefined : attempt(() => this.#decide(request)));
  }

  #identify(request: Admitted, claimed: unknown): Error | undefined {
    if (typeof claimed === 'object' && claimed !== null) {
      return new PermtreeError(
        'invalid-argument',
        `authenticate must give a user's or token's name, not ${quote(claimed)}`,
      );
    }
    const known = typeof claimed === 'string' && activeCaller(stateOf(this.#engine()), claimed) !== undefined;
    const subject = known ? claimed : undefined;
    request[SUBJECT] = subject;
    request.caller = bindCaller(subject, this.#engine, this.#options.onDecision && this.#report.bind(this, request));
    if (known || this.#guardOf(request).requirement.test === 'world') return undefined;
    return this.#conclude(request, typeof claimed === 'string' ? claimed : undefined, {}, UNAUTHENTICATED);
  }

  #decide(request: Admitted): Error | undefined {
    const { requirement, wanted } = this.#guardOf(request);
    const subject = request[SUBJECT];
    const params = gatherParams(request, wanted);
    if (typeof params !== 'string') {
      return this.#conclude(request, subject, params, authorize(stateOf(this.#engine()), subject, requirement, params));
    }
    const message = `parameter '${params}' has conflicting values, or is not where this route takes it from`;
    return this.#conclude(request, subject, {}, refusal('conflicting-parameters', message));
  }

  #conclude(
    request: FastifyRequest,
    subject: string | undefined,
    params: Params,
    decision: Decision,
  ): Error | undefined {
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

  #report(request: FastifyRequest, event: DecisionEvent): void {
    const result = this.#options.onDecision?.(event, request);
    if (result instanceof Promise) result.catch((err: unknown) => request.log.error({ err }, 'onDecision failed'));
  }

  #guardOf(request: FastifyRequest): Guard {
    for (const guard of this.#guards.get(request.routeOptions.config) ?? []) {
      if (guard.route.method === request.method) return guard;
    }
    throw new PermtreeError('invalid-route', 'this route was not there when permtree checked the routes at start-up');
  }

  /** The guards hold privileges by their places in one model's catalog. */
  readonly #engine = (): Engine => {
    const { engine } = this.#source;
    if (engine.model === this.model) return engine;
    throw new PermtreeError('conflict', "the store's model has changed since start-up; restart the app");
  };
}

function attempt(step: () => Error | undefined): Error | undefined {
  try {
    return step();
  } catch (error) {
    return asError(error);
  }
}

/** Fastify takes `done(undefined)` for success, so whatever was thrown must become an error. */
function asError(thrown: unknown): Error {
  if (typeof thrown === 'object' && thrown !== null) return thrown as Error;
  return new Error('the request could not be authorized', { cause: thrown });
}
