// What a check reads of an Express request.

import type { IncomingMessage } from 'node:http';
import type { NextFunction, Request, Response } from 'express';
import { WILDCARD } from '../expression/template.js';
import type { Rule } from '../guard/declaration.js';
import { type Admission, type Call, ruleOn } from '../guard/middleware.js';
import { hasBody, unreadBody } from '../guard/parameters.js';
import { asError, RequestError } from '../guard/request-error.js';
import type { Layer } from './routes.js';

const PARSED_TYPES = /json|urlencoded/i;

const awaited = new WeakMap<Request, readonly Admission[]>();
const watched = new WeakSet<Layer>();

export function callOf(request: Request): Call {
  const params: Record<string, unknown> = { [WILDCARD]: request.params?.[0] };
  for (const [name, value] of Object.entries<unknown>(request.params ?? {})) {
    // Express 5 gives a wildcard as its segments. One that holds a slash stays a list, which no check takes.
    if (Array.isArray(value)) params[WILDCARD] = value.some((each) => each.includes('/')) ? value : value.join('/');
    params[name] = Array.isArray(value) ? params[WILDCARD] : value;
  }
  return { params, query: request.query, readBody: () => (isUnread(request) ? '' : request.body) };
}

/**
 * A parser may come after the guard, and its body name another object than the path does. So each later step of the
 * route compares them first. Outside a route those steps are not known, and a body that is yet to be parsed is refused.
 */
export function watchLateBody(request: Request, rule: Rule, admission: Admission): void {
  const [first] = rule.wanted;
  if (!first || !isUnread(request)) return;
  const layers: readonly Layer[] = request.route?.stack ?? [];
  const own = layers.findIndex(({ handle }) => ruleOn(handle) === rule);
  if (own < 0 && PARSED_TYPES.test(request.headers['content-type'] ?? ''))
    throw new RequestError(unreadBody(first.name));
  if (own < 0) return;
  awaited.set(request, [...(awaited.get(request) ?? []), admission]);
  for (const layer of layers.slice(own + 1)) watch(layer);
}

/** Express knows an error handler by its four parameters. */
function watch(layer: Layer): void {
  const { handle } = layer;
  if (watched.has(layer) || handle.length > 3) return;
  watched.add(layer);
  const compareFirst = (request: Request, response: Response, next: NextFunction): unknown => {
    try {
      for (const { requireAgreeing } of awaited.get(request) ?? []) requireAgreeing(request.body);
    } catch (error) {
      return next(asError(error));
    }
    return handle(request, response, next);
  };
  layer.handle = Object.assign(compareFirst, handle);
}

/** `body` does not tell: Express 4 sets it to `{}` for a type that it does not parse. Under NestJS, this may be Fastify's request. */
function isUnread(request: Request & { raw?: IncomingMessage }): boolean {
  return hasBody(request.headers) && !(request.raw ?? request).readableEnded;
}
