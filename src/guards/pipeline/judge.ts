// A guard's questions to the engine, with the facts of the request that they are about.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { isRecord } from '../../base/shape.js';
import {
  ALLOWED,
  authorize,
  type Context,
  catalogOf,
  type Decision,
  type Described,
  type Engine,
  type EngineView,
  isActive,
  isUpgradeOf,
  type Model,
  NO_VALUE,
  nameOf,
  type Params,
  parsePermissions,
  type Requirement,
  shapeProblem,
  viewOf,
  withSubject,
} from '../../core/index.js';
import { bindCaller, type Caller } from './caller.js';
import type { Rule } from './declaration.js';
import type { DecisionEvent, EngineSource, GuardOptions } from './options.js';
import { StaleError } from './request-error.js';

/** Who makes a request, if anyone. */
export type Who = string | Described | undefined;

/** What only the framework knows of a request. */
export interface Framework<Request> {
  addressOf(request: Request): string | undefined;
  logError(request: Request, error: unknown, message: string): void;
}

export class Judge<Request> {
  readonly model: Model;
  readonly #options: GuardOptions<Request>;
  readonly #source: EngineSource;
  readonly #framework: Framework<Request>;
  #latest: { readonly model: Model; readonly requirements: Map<Rule, Requirement> };

  constructor(options: GuardOptions<Request>, source: EngineSource, framework: Framework<Request>) {
    this.#framework = framework;
    this.#options = options;
    this.#source = source;
    this.model = source.engine.model;
    this.#latest = { model: this.model, requirements: new Map() };
  }

  /** What the application's `authenticate` says, which may be anything like a promise. */
  authenticate(request: Request): unknown {
    return this.#options.authenticate(request);
  }

  /** A description is copied, so that the application cannot change it under the request. */
  claimFrom(claimed: unknown): Who {
    if (typeof claimed !== 'object' || claimed === null) return typeof claimed === 'string' ? claimed : undefined;
    const problem = isRecord(claimed) ? shapeProblem(claimed) : `it is ${quote(claimed)}`;
    if (problem !== undefined) {
      throw new PermtreeError('invalid-argument', `authenticate must give a name or { id, groups }: ${problem}`);
    }
    const { id, groups } = claimed as Described;
    return typeof id === 'string' ? { id, groups: [...(groups ?? [])] } : undefined;
  }

  /** `claim`, unless it is unknown, disabled or expired. */
  vouchFor(claim: Who, isOpen: boolean): Who {
    // A store that is stale, or has another model now, cannot vouch for anyone, but an open route needs no decision.
    if (isOpen && (this.#source.stale || !this.#keepsModel())) return undefined;
    const view = viewOf(this.#engine());
    if (claim === undefined) return undefined;
    return (typeof claim === 'string' ? isActive(view, claim) : isActiveAsDescribed(view, claim)) ? claim : undefined;
  }

  decide(request: Request, who: Who, rule: Rule, params: Params): Decision {
    return this.#authorize(who, rule, params, this.#contextOf(request, this.#options.mfa));
  }

  /** The decision with the second factor that suits the caller, since a later hook may be the one to verify it. */
  atBest(request: Request, who: Who, rule: Rule, params: Params): Decision {
    const context = this.#contextOf(request, undefined);
    if (!context || !this.#options.mfa) return this.#authorize(who, rule, params, context);
    const without = this.#authorize(who, rule, params, { ...context, mfa: false });
    return without.allowed ? without : this.#authorize(who, rule, params, { ...context, mfa: true });
  }

  report(request: Request, who: Who, gathered: Params, decision: Decision): void {
    if (!this.#options.onDecision) return;
    const params = Object.fromEntries(Object.entries(gathered).filter(([, value]) => value !== NO_VALUE));
    const [subject, { allowed }] = [who && nameOf(who), decision];
    this.#emit(request, { kind: 'route', subject, allowed, params, ...(!decision.allowed && { refusal: decision }) });
  }

  callerOf(request: Request, who: Who): Caller {
    return bindCaller(
      who,
      () => this.#engine(),
      () => this.#contextOf(request, this.#options.mfa),
      this.#options.onDecision && this.#emit.bind(this, request),
    );
  }

  #authorize(who: Who, rule: Rule, params: Params, context: Context | undefined): Decision {
    const { requirement } = rule;
    if (requirement.test === 'world' && (who === undefined || requirement.allowsTokens)) return ALLOWED;
    const view = viewOf(this.#engine());
    return authorize(view, who, view.model === this.model ? requirement : this.#reparsed(rule), params, context);
  }

  /** A requirement holds privileges by their places in one model's catalog. */
  #reparsed(rule: Rule): Requirement {
    const { model, requirements } = this.#latest;
    const requirement = requirements.get(rule) ?? parsePermissions(rule.permissions, catalogOf(model));
    requirements.set(rule, requirement);
    return requirement;
  }

  #emit(request: Request, event: DecisionEvent): void {
    const result = this.#options.onDecision?.(event, request);
    if (result instanceof Promise)
      result.catch((error: unknown) => this.#framework.logError(request, error, 'onDecision failed'));
  }

  #contextOf(request: Request, mfa: GuardOptions<Request>['mfa']): Context | undefined {
    if (!viewOf(this.#source.engine).policies.hasAny) return undefined;
    return { time: Date.now(), ip: this.#framework.addressOf(request), mfa: mfa?.(request) };
  }

  #engine(): Engine {
    const { engine, stale } = this.#source;
    if (stale) throw new StaleError();
    if (this.#keepsModel()) return engine;
    throw new PermtreeError('conflict', "the store's model has changed since start-up; restart the app");
  }

  /** A newer process may upgrade the store under this one. */
  #keepsModel(): boolean {
    const { model } = this.#source.engine;
    if (model !== this.#latest.model && isUpgradeOf(model, this.model))
      this.#latest = { model, requirements: new Map() };
    return model === this.#latest.model;
  }
}

function isActiveAsDescribed(view: EngineView, described: Described): boolean {
  return withSubject(view, { id: described.id }, (name) => isActive(view, name));
}
