import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { type Fields, isRecord } from '../../base/shape.js';
import {
  ALLOWED,
  authorize,
  type Context,
  catalogOf,
  type Decision,
  type Described,
  type Engine,
  isActive,
  isAlwaysAllowed,
  isUpgradeOf,
  type Model,
  NO_VALUE,
  nameOf,
  type Params,
  parsePermissions,
  type Requirement,
  shapeProblem,
  viewOf,
  viewWithoutRefresh,
  type Who,
  withSubject,
} from '../../core/index.js';
import type { Adapter } from './adapter.js';
import { type DecisionEvent, type EngineSource, type GuardOptions, requireEngineSource } from './options.js';
import { StaleError } from './request-error.js';
import type { RouteCheck } from './route-check.js';

/** No engine has this epoch. */
export const NO_EPOCH = 0;

/** Puts a guard's questions to the engine, with the facts of the request. One serves all of the guard's routes. */
export class Authorizer<Request> {
  readonly adapter: Adapter<Request>;
  /** The model at start-up, against which the routes' rules are parsed. */
  readonly model: Model;
  /** Whether the application has an `onDecision` hook. */
  readonly isAudited: boolean;
  readonly #options: GuardOptions<Request>;
  readonly #source: EngineSource;
  /** The newest upgrade of that model, and the rules that have been parsed again for it. */
  #latest: { readonly model: Model; readonly requirements: Map<RouteCheck, Requirement> };

  /** Throws if the options are malformed. `extraOptions` are those that the framework adds. */
  constructor(adapter: Adapter<Request>, options: GuardOptions<Request>, extraOptions?: Fields) {
    this.#source = requireEngineSource(options, extraOptions);
    this.#options = options;
    this.adapter = adapter;
    this.model = this.#source.engine.model;
    this.isAudited = options.onDecision !== undefined;
    this.#latest = { model: this.model, requirements: new Map() };
  }

  /** What the application's `authenticate` returns, unchecked. */
  authenticate(request: Request): unknown {
    return this.#options.authenticate(request);
  }

  /** `who`, unless they are unknown, disabled or expired. */
  findActive(who: Who | undefined, isOpenRoute: boolean): Who | undefined {
    // A store that is stale, or has another model now, cannot confirm any caller. An open route is served without one.
    if (isOpenRoute && (this.#source.stale || !this.#followModel())) return undefined;
    const view = viewOf(this.requireEngine());
    if (who === undefined) return undefined;
    if (typeof who === 'string') return isActive(view, who) ? who : undefined;
    return withSubject(view, { id: who.id }, (name) => isActive(view, name)) ? who : undefined;
  }

  /** The engine's epoch if the rule's shortcut allows `subject` whatever the request's facts are, or else `NO_EPOCH`. */
  tryShortcut(subject: string, { requirement }: RouteCheck, value: unknown): number {
    if (this.#source.stale) return NO_EPOCH;
    const view = viewWithoutRefresh(this.#source.engine);
    return view.model === this.model && isAlwaysAllowed(view, subject, requirement, value) ? view.epoch : NO_EPOCH;
  }

  /** Whether an answer from `epoch` still holds: nothing has changed or expired since, and the store is not stale. */
  isCurrent(epoch: number): boolean {
    const view = viewWithoutRefresh(this.#source.engine);
    return epoch === view.epoch && !view.refreshExpiry() && !this.#source.stale;
  }

  /** Decides with whichever value of `mfa` favours the caller, since a later hook may still verify a second factor. */
  precheck(request: Request, who: Who | undefined, rule: RouteCheck, params: Params): Decision {
    const context = this.#createContext(request, undefined);
    if (!context || !this.#options.mfa) return this.#authorize(who, rule, params, context);
    const without = this.#authorize(who, rule, params, { ...context, mfa: false });
    return without.allowed ? without : this.#authorize(who, rule, params, { ...context, mfa: true });
  }

  decide(request: Request, who: Who | undefined, rule: RouteCheck, params: Params): Decision {
    return this.#authorize(who, rule, params, this.readContext(request));
  }

  /** The request's facts, or undefined if no policy could need them. */
  readContext(request: Request): Context | undefined {
    return this.#createContext(request, this.#options.mfa);
  }

  /** Throws if the store is stale, or has a model that is no upgrade of the one at start-up. */
  requireEngine(): Engine {
    const { engine, stale } = this.#source;
    if (stale) throw new StaleError();
    if (this.#followModel()) return engine;
    throw new PermtreeError('conflict', "the store's model has changed since start-up; restart the app");
  }

  reportRoute(request: Request, who: Who | undefined, gathered: Params, decision: Decision): void {
    if (!this.isAudited) return;
    const params = Object.fromEntries(Object.entries(gathered).filter(([, value]) => value !== NO_VALUE));
    const [subject, { allowed }] = [who && nameOf(who), decision];
    this.report(request, { kind: 'route', subject, allowed, params, ...(!decision.allowed && { refusal: decision }) });
  }

  report(request: Request, event: DecisionEvent): void {
    const result = this.#options.onDecision?.(event, request);
    if (!(result instanceof Promise)) return;
    const { logError = logToConsole } = this.adapter;
    result.catch((error: unknown) => logError(request, error, 'onDecision failed'));
  }

  #authorize(who: Who | undefined, rule: RouteCheck, params: Params, context: Context | undefined): Decision {
    const { requirement } = rule;
    if (requirement.test === 'world' && (who === undefined || requirement.allowsTokens)) return ALLOWED;
    const view = viewOf(this.requireEngine());
    return authorize(view, who, view.model === this.model ? requirement : this.#parseAgain(rule), params, context);
  }

  /** A requirement refers to privileges by their positions in one model's catalog, which an upgrade may move. */
  #parseAgain(rule: RouteCheck): Requirement {
    const { model, requirements } = this.#latest;
    const requirement = requirements.get(rule) ?? parsePermissions(rule.permissions, catalogOf(model));
    requirements.set(rule, requirement);
    return requirement;
  }

  #createContext(request: Request, mfa: GuardOptions<Request>['mfa']): Context | undefined {
    if (!viewOf(this.#source.engine).policies.hasAny) return undefined;
    return { time: Date.now(), ip: this.adapter.readAddress(request), mfa: mfa?.(request) };
  }

  /** Adopts the store's model if a newer process has upgraded it. Returns false if it has changed in any other way. */
  #followModel(): boolean {
    const { model } = this.#source.engine;
    if (model !== this.#latest.model && isUpgradeOf(model, this.model))
      this.#latest = { model, requirements: new Map() };
    return model === this.#latest.model;
  }
}

/** The caller that `authenticate` has named. A description is copied, so that it cannot change during the request. */
export function parseClaim(claim: unknown): Who | undefined {
  if (typeof claim !== 'object' || claim === null) return typeof claim === 'string' ? claim : undefined;
  const problem = isRecord(claim) ? shapeProblem(claim) : `it is ${quote(claim)}`;
  if (problem !== undefined) {
    throw new PermtreeError('invalid-argument', `authenticate must give a name or { id, groups }: ${problem}`);
  }
  const { id, groups } = claim as Described;
  return typeof id === 'string' ? { id, groups: [...(groups ?? [])] } : undefined;
}

function logToConsole(_request: unknown, error: unknown, message: string): void {
  console.error(message, error);
}
