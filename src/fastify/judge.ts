// The plugin's questions to the engine, with the facts of the request that they are about.

import type { FastifyRequest } from 'fastify';
import { PermtreeError } from '../base/errors.js';
import { quote } from '../base/quote.js';
import { isActive } from '../engine/check.js';
import type { Model } from '../engine/model.js';
import type { Context } from '../engine/policies/policy.js';
import { type Engine, stateOf } from '../engine.js';
import { authorize } from '../expression/authorize.js';
import { ALLOWED, type Decision } from '../expression/decision.js';
import type { Params } from '../expression/expression.js';
import type { Requirement } from '../expression/parse.js';
import { NO_VALUE } from '../expression/template.js';
import { bindCaller, type Caller } from './caller.js';
import type { DecisionEvent, EngineSource, PermtreeOptions } from './options.js';
import { StaleError } from './request-error.js';
import { step } from './schemas.js';

/** Who makes a request, if anyone. */
export type Who = string | undefined;

export class Judge {
  readonly model: Model;
  readonly #options: PermtreeOptions;
  readonly #source: EngineSource;

  constructor(options: PermtreeOptions, source: EngineSource) {
    this.#options = options;
    this.#source = source;
    this.model = source.engine.model;
  }

  /** What the application's `authenticate` says. Anything like a promise becomes one. */
  authenticate(request: FastifyRequest): unknown {
    const claimed = this.#options.authenticate(request);
    return typeof step(claimed, 'then') === 'function' ? Promise.resolve(claimed) : claimed;
  }

  claimFrom(claimed: unknown): Who {
    if (typeof claimed !== 'object' || claimed === null) return typeof claimed === 'string' ? claimed : undefined;
    throw new PermtreeError(
      'invalid-argument',
      `authenticate must give a user's or token's name, not ${quote(claimed)}`,
    );
  }

  /** `claim`, unless it is unknown, disabled or expired. */
  vouchFor(claim: Who, isOpen: boolean): Who {
    // A store that is stale, or has another model now, cannot vouch for anyone, but an open route needs no decision.
    if (isOpen && (this.#source.stale || this.#source.engine.model !== this.model)) return undefined;
    const state = stateOf(this.#engine());
    return claim !== undefined && isActive(state, claim) ? claim : undefined;
  }

  decide(request: FastifyRequest, who: Who, requirement: Requirement, params: Params): Decision {
    return this.#authorize(who, requirement, params, this.#contextOf(request, this.#options.mfa));
  }

  /** The decision with the second factor that suits the caller, since a later hook may be the one to verify it. */
  atBest(request: FastifyRequest, who: Who, requirement: Requirement, params: Params): Decision {
    const context = this.#contextOf(request, undefined);
    if (!context || !this.#options.mfa) return this.#authorize(who, requirement, params, context);
    const without = this.#authorize(who, requirement, params, { ...context, mfa: false });
    return without.allowed ? without : this.#authorize(who, requirement, params, { ...context, mfa: true });
  }

  report(request: FastifyRequest, subject: Who, gathered: Params, decision: Decision): void {
    if (!this.#options.onDecision) return;
    const params = Object.fromEntries(Object.entries(gathered).filter(([, value]) => value !== NO_VALUE));
    const { allowed } = decision;
    this.#emit(request, { kind: 'route', subject, allowed, params, ...(!decision.allowed && { refusal: decision }) });
  }

  callerOf(request: FastifyRequest, who: Who): Caller {
    return bindCaller(
      who,
      () => this.#engine(),
      () => this.#contextOf(request, this.#options.mfa),
      this.#options.onDecision && this.#emit.bind(this, request),
    );
  }

  #authorize(who: Who, requirement: Requirement, params: Params, context: Context | undefined): Decision {
    if (requirement.test === 'world' && (who === undefined || requirement.allowsTokens)) return ALLOWED;
    return authorize(stateOf(this.#engine()), who, requirement, params, context);
  }

  #emit(request: FastifyRequest, event: DecisionEvent): void {
    const result = this.#options.onDecision?.(event, request);
    if (result instanceof Promise) result.catch((err: unknown) => request.log.error({ err }, 'onDecision failed'));
  }

  /** The address is Fastify's, which believes a forwarded one only with `trustProxy`. */
  #contextOf(request: FastifyRequest, mfa: PermtreeOptions['mfa']): Context | undefined {
    if (!stateOf(this.#source.engine).policies.any) return undefined;
    return { time: Date.now(), ip: request.ip, mfa: mfa?.(request) };
  }

  /** The guards hold privileges by their places in one model's catalog. */
  #engine(): Engine {
    const { engine, stale } = this.#source;
    if (stale) throw new StaleError();
    if (engine.model === this.model) return engine;
    throw new PermtreeError('conflict', "the store's model has changed since start-up; restart the app");
  }
}
