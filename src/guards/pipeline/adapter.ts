import type { GuardedRequest } from './guarded-request.js';
import type { RequestParts } from './parameters.js';
import type { RouteRule } from './route-rule.js';

/** All that the pipeline knows of a framework. */
export interface Adapter<Request> {
  /** The request's path parameters, query and body, as a handler would read them now. */
  readParts(request: Request): RequestParts;
  /** The caller's address, for policies. */
  readAddress(request: Request): string | undefined;
  /** For a framework that leaves parsing the body to the handler. Undefined if there is no body to read. */
  readBody?(request: Request, rule: RouteRule): Promise<unknown> | undefined;
  /** For a framework whose routes have schemas: the parts as validation will leave them, or undefined if it will fail. */
  validate?(request: Request, rule: RouteRule): Promise<RequestParts | undefined>;
  /** Has `guarded.recheck` called wherever later code could read other values than were checked. It may refuse at once. */
  watch?(request: Request, guarded: GuardedRequest<Request>): void;
  /** For a framework that has a log. Without it, errors go to the console. */
  logError?(request: Request, error: unknown, message: string): void;
}
