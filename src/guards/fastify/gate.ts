// What happens to each request. Before its body is read, the caller is admitted, and a call that its URL alone rules out
// is refused. Once it is validated, the call is decided on what the handler will see. If a hook answers before that, the
// call is decided as the answer leaves.

import type { FastifyReply } from 'fastify';
import { append } from '../../base/multimap.js';
import { step } from '../../base/shape.js';
import { badParameter, type Decision, type Params, UNAUTHENTICATED } from '../../core/index.js';
import type { Caller } from '../pipeline/caller.js';
import type { Judge, Who } from '../pipeline/judge.js';
import type { EngineSource, GuardOptions } from '../pipeline/options.js';
import { gather, gatherFromUrl, noteBody, type Parts, type Source } from '../pipeline/parameters.js';
import { asError, RequestError } from '../pipeline/request-error.js';
import { isAnswer, withdraw } from './early-reply.js';
import type { Guard } from './guards.js';
import { showsPass, takesPass } from './passes.js';
import { validated } from './validation.js';
import { begin, carriedOf, guardAmong, type Request, VISIT, type Visit } from './visit.js';

type Done = (error?: Error) => void;
type Hook = (request: Request, reply: FastifyReply, done: Done) => void;
/** Why a request may not go on, if it may not. */
type Outcome = Error | undefined;

/** The gate's own `onRequest` and `preHandler` hooks. */
const OWN_HOOKS = 2;

let gates = 0;

export class Gate {
  readonly #judge: Judge<Request>;
  readonly #options: GuardOptions<Request>;
  readonly #source: EngineSource;
  /** By the route's config object. */
  readonly #guards = new Map<object, Guard[]>();
  readonly #failed = new WeakSet<Request>();
  readonly #decideFirst: Hook;
  /** After the other `preHandler` hooks, which may have changed a parameter. */
  readonly #decideAgain: Hook;

  constructor(judge: Judge<Request>, options: GuardOptions<Request>, source: EngineSource) {
    this.#judge = judge;
    this.#options = options;
    this.#source = source;
    this.#decideFirst = this.#deciding(false);
    this.#decideAgain = this.#deciding(true);
    const value = `permtree gate ${++gates}`;
    for (const hook of [this.admitToAnyRoute, this.decideOnAnyRoute]) Object.defineProperty(hook, 'name', { value });
  }

  /** Each hook costs every request of its route, so a route gets only those that it needs. */
  install(guards: readonly Guard[]): void {
    for (const guard of guards) append(this.#guards, guard.route.config, guard);
    for (const { route, wanted, requirement } of guards) {
      route.hooks.replace('onRequest', this.admitToAnyRoute, this.#admitting(this.#guards.get(route.config)));
      route.hooks.replace('preHandler', this.decideOnAnyRoute, this.#decideFirst);
      if (wanted.length > 0 && !route.hooks.endsWith('preHandler', this.#decideFirst))
        route.hooks.add('preHandler', 'last', this.#decideAgain);
      const isShared = route.hooks.early > OWN_HOOKS;
      if (isShared && requirement.test !== 'world') route.hooks.add('onSend', 'first', this.#checkReply);
      if (wanted.length === 0 || ['GET', 'HEAD'].includes(route.method)) continue;
      // A hook may drop a parameter, or attach the body in the first place.
      if (isShared) route.hooks.add('preValidation', 'first', this.#noteBody);
      route.hooks.add('preValidation', 'last', this.#noteBody);
    }
  }

  /** The `onRequest` hook, until `install` gives each route one that knows its guards. */
  readonly admitToAnyRoute: Hook = (request, reply, done) => {
    if (request.is404) done();
    else this.#admitting(this.#guards.get(request.routeOptions.config))(request, reply, done);
  };

  /** The `preHandler` hook, likewise. */
  readonly decideOnAnyRoute: Hook = (request, reply, done) => {
    if (request.is404) done();
    else this.#decideFirst(request, reply, done);
  };

  /** The hook takes a callback, so that a synchronous `authenticate` costs no promise. */
  #admitting(guards: readonly Guard[] | undefined): Hook {
    const [options, source, { model }] = [this.#options, this.#source, this.#judge];
    const only = guards?.length === 1 ? guards[0] : undefined;
    return (request, reply, done) => {
      let outcome: Outcome | Promise<Outcome>;
      try {
        const visit = begin(request, only ?? guardAmong(guards, request));
        const claimed = options.authenticate(request);
        if (!takesPass(visit, claimed, source, model)) outcome = this.#receive(request, visit, claimed);
      } catch (error) {
        outcome = asError(error);
      }
      if (outcome === undefined) done();
      else this.#turnAway(request, reply, outcome).then(done, (error) => done(asError(error)));
    };
  }

  /** An audit hook is told of the whole decision, so then no pass counts. */
  #deciding(isRepeat: boolean): Hook {
    const [source, isWatched] = [this.#source, !isRepeat && this.#options.onDecision !== undefined];
    return (request, _reply, done) => {
      let outcome: Outcome;
      try {
        const visit = request[VISIT] as Visit;
        if (isWatched || !showsPass(visit, request, source)) outcome = this.#decide(request, visit, request, isRepeat);
      } catch (error) {
        outcome = asError(error);
      }
      done(outcome);
    };
  }

  /** The `onError` hook. Whatever the error handler sends then, it is not the route's answer. */
  noteFailure(request: Request, done: () => void): void {
    this.#failed.add(request);
    done();
  }

  /** `request.caller`. Most handlers never ask for it, so it is made on demand. */
  callerOf(request: Request): Caller {
    const visit = request[VISIT];
    if (visit?.who === undefined) return this.#judge.callerOf(request, undefined);
    visit.caller ??= this.#judge.callerOf(request, visit.who);
    return visit.caller;
  }

  readonly #noteBody = (request: Request, _reply: FastifyReply, done: Done): void => {
    const visit = request[VISIT] as Visit;
    if (visit.carried || step(request.body, visit.guard.sole as string) !== undefined)
      noteBody(request, carriedOf(visit));
    done();
  };

  readonly #checkReply = (request: Request, reply: FastifyReply, payload: unknown, done: Done): void => {
    if (request[VISIT]?.isSettled || this.#failed.has(request) || !isAnswer(request, reply)) return void done();
    void this.#decideLate(request)
      .catch(asError)
      .then((outcome) => {
        if (outcome) withdraw(reply, payload, outcome);
        done(outcome);
      });
  };

  /** For a claim that has got no pass, which may be because it is still to come. */
  #receive(request: Request, visit: Visit, claimed: unknown): Outcome | Promise<Outcome> {
    if (typeof step(claimed, 'then') !== 'function')
      return this.#identify(request, visit, claimed) ?? this.#screen(request, visit);
    return Promise.resolve(claimed).then((each) =>
      takesPass(visit, each, this.#source, this.#judge.model) ? undefined : this.#receive(request, visit, each),
    );
  }

  #identify(request: Request, visit: Visit, claimed: unknown): Outcome {
    const isOpen = visit.guard.requirement.test === 'world';
    const claim = this.#judge.claimFrom(claimed);
    visit.who = this.#judge.vouchFor(claim, isOpen);
    return visit.who !== undefined || isOpen ? undefined : this.#conclude(request, visit, {}, UNAUTHENTICATED, claim);
  }

  /** Refuses a call whose URL has all that the check reads, and fails it. Passing here decides nothing. */
  #screen(request: Request, visit: Visit): Outcome | Promise<Outcome> {
    const { guard, who } = visit;
    if (guard.requirement.test === 'all' && guard.requirement.allowsTokens) return undefined;
    const carried = carriedOf(visit);
    const params = gatherFromUrl(request, carried);
    const decision = params && this.#judge.atBest(request, who, guard, params);
    if (!params || !decision || decision.allowed) return undefined;
    // Validation may yet turn `0100` into 100, or answer it with a 400 of its own.
    return validated(request, sourcesOf(visit, 'params', 'query')).then((parts) => {
      if (!parts) return decision.reason === 'denied' ? this.#conclude(request, visit, params, decision) : undefined;
      const coerced = gatherFromUrl(parts, carried) ?? params;
      const second = this.#judge.atBest(request, who, guard, coerced);
      return second.allowed ? undefined : this.#conclude(request, visit, coerced, second);
    });
  }

  async #turnAway(request: Request, reply: FastifyReply, pending: Outcome | Promise<Outcome>): Promise<Outcome> {
    const outcome = await Promise.resolve(pending).catch(asError);
    if (outcome) await this.#count(request, reply);
    return outcome;
  }

  /** Has the route's rate limiter count a refusal. Throws if the caller is past its limit. */
  async #count(request: Request, reply: FastifyReply): Promise<void> {
    await request[VISIT]?.guard.limiter?.(request, reply).catch((error) => {
      // A limiter that is meant for a later hook may look for its key in what the request does not have yet.
      if (step(error, 'statusCode')) throw error;
    });
  }

  /** A decision that `isRepeat` is reported only if it is a refusal. */
  #decide(request: Request, visit: Visit, parts: Parts, isRepeat = false): Outcome {
    const { guard, who } = visit;
    const gathered = gather(parts, carriedOf(visit), request.headers);
    if ('allowed' in gathered) return this.#conclude(request, visit, {}, gathered);
    const { params, without } = gathered;
    const decision = this.#judge.decide(request, who, guard, params);
    const second = decision.allowed && without ? this.#judge.decide(request, who, guard, without) : decision;
    return isRepeat && second.allowed ? undefined : this.#conclude(request, visit, params, second);
  }

  /** Takes the steps that the request has missed. */
  async #decideLate(request: Request): Promise<Outcome> {
    const known = request[VISIT];
    const visit = known ?? begin(request, guardAmong(this.#guards.get(request.routeOptions.config), request));
    const stranger = known ? undefined : this.#identify(request, visit, await this.#judge.authenticate(request));
    if (stranger) return stranger;
    noteBody(request, carriedOf(visit));
    const parts = await validated(request, sourcesOf(visit, 'params', 'query', 'body'));
    if (parts) return this.#decide(request, visit, parts);
    const names = visit.guard.wanted.map(({ name }) => name).join("' or '");
    return this.#conclude(request, visit, {}, badParameter(names, 'is part of a request that is not valid'));
  }

  #conclude(request: Request, visit: Visit, params: Params, decision: Decision, who: Who = visit.who): Outcome {
    visit.isSettled = true;
    this.#judge.report(request, who, params, decision);
    return decision.allowed ? undefined : new RequestError(decision);
  }
}

/** Those of `among` that the check reads. */
function sourcesOf({ guard }: Visit, ...among: Source[]): Source[] {
  return among.filter((source) => guard.wanted.some(({ sources }) => sources.includes(source)));
}
