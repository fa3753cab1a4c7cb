// What a check reads of an Express request.

import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';
import { WILDCARD } from '../../core/index.js';
import type { Rule } from '../pipeline/declaration.js';
import { ruleOn } from '../pipeline/middleware.js';
import { hasBody, type Parts } from '../pipeline/parameters.js';
import type { Route } from './layers.js';

export function partsOf(request: Request): Parts {
  return { params: paramsOf(request), query: request.query, body: bodyOf(request) };
}

/** Text stands for a body that has not been parsed. */
export function bodyOf(request: Request): unknown {
  return isUnread(request) ? '' : request.body;
}

/** Whether a guard that is mounted with `use` has a body ahead of it that a later step could parse by itself. */
export function hidesBody(request: Request, rule: Rule): boolean {
  const route: Partial<Route> | undefined = request.route;
  const isInRoute = route?.stack?.some(({ handle }) => ruleOn(handle) === rule);
  return !isInRoute && isUnread(request) && /json|urlencoded/i.test(request.headers['content-type'] ?? '');
}

/** `body` does not tell: Express 4 sets it to `{}` for a type that it does not parse. Under NestJS, this may be Fastify's request. */
function isUnread(request: Request & { raw?: IncomingMessage }): boolean {
  return hasBody(request.headers) && !(request.raw ?? request).readableEnded;
}

/** Express 4 numbers its wildcards, and Express 5 gives each as its segments. `{*}` is the only one, if there is but one. */
function paramsOf(request: Request): Record<string, unknown> {
  const params: Record<string, unknown> = {};
  const wildcards: unknown[] = [];
  for (const [name, value] of Object.entries<unknown>(request.params ?? {})) {
    // With a slash inside a segment it stays a list, which no check takes.
    params[name] = Array.isArray(value) && !value.some((each) => `${each}`.includes('/')) ? value.join('/') : value;
    if (Array.isArray(value) || /^\d+$/.test(name)) wildcards.push(params[name]);
  }
  return wildcards.length === 1 ? { ...params, [WILDCARD]: wildcards[0] } : params;
}
