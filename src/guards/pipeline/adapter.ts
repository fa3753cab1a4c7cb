import type { Refusal } from '../../core/index.js';
import type { RequestParts, UrlParts } from './parameters.js';
import type { RouteCheck } from './route-check.js';

/** All that the pipeline knows of a framework. */
export interface Adapter<Request> {
  /** The parameters in the request's path and query. It may leave out those that the rule does not use. */
  readUrl(request: Request, rule: RouteCheck): UrlParts;
  /** The body as a handler would parse it, `UNPARSED_BODY`, or a promise of either. */
  readBody(request: Request, rule: RouteCheck): unknown;
  /** The caller's address, for policies. */
  readAddress(request: Request): string | undefined;
  /** For a framework whose routes have schemas: the parts as validation will leave them, or undefined if it will fail. */
  validate?(request: Request, rule: RouteCheck): Promise<RequestParts | undefined>;
  /** Arranges to call `check.recheck` whenever later code could read a value other than the checked one. It may refuse at once. */
  watch?(request: Request, check: PassedCheck): void;
  /** For a framework that has a log. Without it, errors go to the console. */
  logError?(request: Request, error: unknown, message: string): void;
}

/** A check that a request has passed, as `Adapter.watch` gets it. */
export interface PassedCheck {
  readonly rule: RouteCheck;
  /** Throws a refusal unless the check also passes with the parts that later code has parsed or replaced. */
  recheck(changed: Partial<RequestParts>): void;
  /** Reports a refusal, and throws it. */
  refuse(refusal: Refusal): never;
}
