// What a check reads of an Express request.

import type { IncomingMessage } from 'node:http';
import type { Request } from 'express';
import { WILDCARD } from '../../core/index.js';
import { hasBody, UNPARSED_BODY, type UrlParts } from '../pipeline/parameters.js';

/** The parameters in the URL as they are now. Express replaces `params` for each layer. */
export function readUrl(request: Request): UrlParts {
  return { params: joinWildcards(request.params ?? {}), query: request.query };
}

/** The body as an earlier layer has parsed it. */
export function readBody(request: Request): unknown {
  return hasUnreadBody(request) ? UNPARSED_BODY : request.body;
}

/** `body` does not tell: Express 4 sets it to `{}` for a type that it does not parse. Under NestJS, this may be Fastify's request. */
export function hasUnreadBody(request: Request & { raw?: IncomingMessage }): boolean {
  return hasBody(request.headers) && !(request.raw ?? request).readableEnded;
}

/** Express 4 numbers its wildcards, and Express 5 gives each as a list of segments. A path's only wildcard is also `{*}`. */
function joinWildcards(params: Readonly<Record<string, unknown>>): Readonly<Record<string, unknown>> {
  const names = Object.keys(params).filter((name) => Array.isArray(params[name]) || /^\d+$/.test(name));
  if (names.length === 0) return params;
  const joined = { ...params };
  for (const name of names) {
    const value = params[name];
    // With a slash inside a segment it stays a list, which no check accepts.
    if (Array.isArray(value) && !value.some((segment) => `${segment}`.includes('/'))) joined[name] = value.join('/');
    if (names.length === 1) joined[WILDCARD] = joined[name];
  }
  return joined;
}
