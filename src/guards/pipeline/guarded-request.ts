// The pipeline that every guard runs.
//
//   admit     Before the body is read: authenticate, and refuse a request that its URL alone rules out.
//   noteBody  Before validation: note the parameters that came in the body.
//   decide    Before the handler: decide on the values that the handler will see, and report the decision.
//   recheck   Whenever later code reads other values: decide on those too.
//
// Each stage throws a refusal, and returns a promise only if it has to wait for something.
//
// Most routes check one privilege on the one object that their path names. For those, `admit` asks the engine once, and the
// later stages only confirm that neither the engine nor that parameter has changed.

import { parseDecimal } from '../../base/decimal.js';
import { getProperty } from '../../base/shape.js';
import { ALLOWED, badParameter, type Params, type Refusal, UNAUTHENTICATED, type Who } from '../../core/index.js';
import type { PassedCheck } from './adapter.js';
import { type Authorizer, NO_EPOCH, parseClaim } from './authorizer.js';
import { type Caller, createCaller } from './caller.js';
import {
  gather,
  gatherFromUrl,
  noteBody,
  noteUrl,
  type ReceivedParameter,
  type RequestParts,
  type UrlParts,
} from './parameters.js';
import { RequestError } from './request-error.js';
import { isInPathOnly, type RouteCheck } from './route-check.js';

/** Undefined if a stage has finished already. */
export type Pending = Promise<void> | undefined;

/** One request on its way past one guard. */
export class GuardedRequest<Request> implements PassedCheck {
  readonly rule: RouteCheck;
  /** The caller, once admitted. It stays undefined for an anonymous request to a route that is open to the world. */
  who: Who | undefined;
  /** Whether the request has been allowed or refused. */
  isDecided = false;

  readonly #authorizer: Authorizer<Request>;
  readonly #request: Request;
  readonly #url: UrlParts;
  /** The text of the rule's shortcut parameter, if it came in the path and not in the query. */
  readonly #pathText: string | undefined;
  /** That text, or the number that it spells. Both name the same path, and the number is quicker to check. */
  readonly #pathValue: string | number | undefined;
  /** The engine's epoch in which the shortcut has allowed the request. */
  #allowedInEpoch = NO_EPOCH;
  /** What came for each parameter. It stays undefined for as long as `#pathText` says it all. */
  #received: readonly ReceivedParameter[] | undefined;
  #decidedParts: RequestParts | undefined;
  /** Each set of values that has passed the check. It is undefined if the shortcut has decided. */
  #passed: Params[] | undefined;
  #caller: Caller | undefined;

  constructor(authorizer: Authorizer<Request>, rule: RouteCheck, request: Request) {
    this.#authorizer = authorizer;
    this.rule = rule;
    this.#request = request;
    this.#url = authorizer.adapter.readUrl(request, rule);

    const { shortcutParameter: name, parameters } = rule;
    const text = name && !this.#hasShortcutParameter(this.#url.query) ? getProperty(this.#url.params, name) : undefined;
    if (typeof text === 'string') {
      this.#pathText = text;
      this.#pathValue = parseDecimal(text) ?? text;
    } else if (parameters.length > 0) {
      this.#received = noteUrl(this.#url, parameters);
    }
  }

  /** Built on demand. An anonymous caller is not kept, since `authenticate` may still be about to name one. */
  get caller(): Caller {
    if (this.who === undefined) return createCaller(this.#authorizer, this.#request, undefined);
    this.#caller ??= createCaller(this.#authorizer, this.#request, this.who);
    return this.#caller;
  }

  /** Runs the stages up to `decide` in one go, for a guard that is one middleware. */
  run(): Pending {
    const admitting = this.admit();
    return admitting ? admitting.then(() => this.#readAndDecide()) : this.#readAndDecide();
  }

  admit(): Pending {
    const claim = this.#authorizer.authenticate(this.#request);
    if (typeof getProperty(claim, 'then') !== 'function') return this.#admitClaim(claim);
    return Promise.resolve(claim).then((resolved) => this.#admitClaim(resolved));
  }

  noteBody(body: unknown): void {
    if (this.#received || this.#hasShortcutParameter(body)) noteBody(body, this.#getReceived());
  }

  /** A second call decides anew, and reports only a refusal. */
  decide(parts: RequestParts): void {
    const authorizer = this.#authorizer;
    // An audit event needs the parameters, which the shortcut does not gather.
    const needsEvent = authorizer.isAudited && !this.isDecided;
    const isShortcutValid = !needsEvent && authorizer.isCurrent(this.#allowedInEpoch) && this.#isUnchanged(parts);
    this.#passed = isShortcutValid ? undefined : this.#check(parts, []);
    this.#decidedParts = parts;
    if (this.rule.parameters.length > 0) authorizer.adapter.watch?.(this.#request, this);
    this.isDecided = true;
    if (needsEvent) authorizer.reportRoute(this.#request, this.who, this.#passed?.[0] as Params, ALLOWED);
  }

  /** Values that have passed are not decided again, so a handler's own change to the engine cannot refuse its request. */
  recheck(changed: Partial<RequestParts>): void {
    if (!this.#passed && this.#isUnchanged(changed)) return;
    this.#passed ??= [{ [this.rule.shortcutParameter as string]: this.#pathText }];
    this.#check({ ...(this.#decidedParts as RequestParts), ...changed }, this.#passed);
  }

  refuse(refusal: Refusal, params: Params = {}, who: Who | undefined = this.who): never {
    this.isDecided = true;
    this.#authorizer.reportRoute(this.#request, who, params, refusal);
    throw new RequestError(refusal);
  }

  #admitClaim(claim: unknown): Pending {
    if (typeof claim === 'string') {
      this.#allowedInEpoch = this.#authorizer.tryShortcut(claim, this.rule, this.#pathValue);
      if (this.#allowedInEpoch !== NO_EPOCH) {
        this.who = claim;
        return undefined;
      }
    }
    const claimed = parseClaim(claim);
    const { test, allowsTokens } = this.rule.requirement;
    const isOpen = test === 'world';
    this.who = this.#authorizer.findActive(claimed, isOpen);
    if (this.who === undefined && !isOpen) this.refuse(UNAUTHENTICATED, {}, claimed);
    return test === 'all' && allowsTokens ? undefined : this.#precheck();
  }

  /** Refuses a request whose URL has all that the check reads, and fails the check. Passing here decides nothing. */
  #precheck(): Pending {
    const [authorizer, request, received] = [this.#authorizer, this.#request, this.#getReceived()];
    // Not even a superuser or an `or` gets past this: the check would be about another object than the route is.
    const missing = received.find((each) => isInPathOnly(each) && each.values.params === undefined);
    if (missing) this.refuse(badParameter(missing.name, "is not in this route's path"));

    const params = gatherFromUrl(this.#url, received);
    if (!params) return undefined;
    const decision = authorizer.precheck(request, this.who, this.rule, params);
    if (decision.allowed) return undefined;
    if (!authorizer.adapter.validate) this.refuse(decision, params);

    // Validation may yet turn `0100` into 100, or answer it with a 400 of its own.
    return authorizer.adapter.validate(request, this.rule).then((validated) => {
      if (!validated && decision.reason !== 'denied') return;
      const coerced = (validated && gatherFromUrl(validated, received)) ?? params;
      const second = validated ? authorizer.precheck(request, this.who, this.rule, coerced) : decision;
      if (!second.allowed) this.refuse(second, coerced);
    });
  }

  #readAndDecide(): Pending {
    const body =
      this.rule.parameters.length > 0 ? this.#authorizer.adapter.readBody(this.#request, this.rule) : undefined;
    return body instanceof Promise ? body.then((read) => this.#decideWith(read)) : this.#decideWith(body);
  }

  #decideWith(body: unknown): Pending {
    this.noteBody(body);
    this.decide({ params: this.#url.params, query: this.#url.query, body });
    return undefined;
  }

  /** Decides on each set of values that a handler could take from `parts`, unless it is in `passed`, and adds it there. */
  #check(parts: RequestParts, passed: Params[]): Params[] {
    const gathered = gather(parts, this.#getReceived());
    if (!Array.isArray(gathered)) this.refuse(gathered);
    for (const params of gathered) {
      if (passed.some((each) => this.rule.parameters.every(({ name }) => each[name] === params[name]))) continue;
      const decision = this.#authorizer.decide(this.#request, this.who, this.rule, params);
      if (!decision.allowed) this.refuse(decision, params);
      passed.push(params);
    }
    return passed;
  }

  /** Whether `parts` give the shortcut's parameter no other value than it came with, and give it in the path alone. */
  #isUnchanged({ params, query, body }: Partial<RequestParts>): boolean {
    const { shortcutParameter: name, parameters } = this.rule;
    if (name === undefined) return parameters.length === 0;
    if (this.#received || this.#hasShortcutParameter(query) || this.#hasShortcutParameter(body)) return false;
    const value = getProperty(params, name);
    return value === this.#pathValue || value === this.#pathText || value === undefined;
  }

  #hasShortcutParameter(part: unknown): boolean {
    const name = this.rule.shortcutParameter;
    return name !== undefined && getProperty(part, name) !== undefined;
  }

  #getReceived(): readonly ReceivedParameter[] {
    const { shortcutParameter: name, parameters } = this.rule;
    this.#received ??= noteUrl({ params: name && { [name]: this.#pathText } }, parameters);
    return this.#received;
  }
}
