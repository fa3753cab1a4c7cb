import type { Context, MiddlewareHandler } from 'hono';
import { callable, getProperty, optional } from '../../base/shape.js';
import type { Adapter } from '../pipeline/adapter.js';
import { Authorizer } from '../pipeline/authorizer.js';
import type { Caller } from '../pipeline/caller.js';
import { GuardedRequest } from '../pipeline/guarded-request.js';
import { createMiddlewareGuard, type MiddlewareGuard } from '../pipeline/middleware.js';
import type { DecisionEvent, GuardOptions, Register } from '../pipeline/options.js';
import { asError } from '../pipeline/request-error.js';
import type { RouteCheck } from '../pipeline/route-check.js';
import { watchLaterReads } from './later-reads.js';
import { createErrorReply } from './reply.js';
import { readBody, readUrl } from './request.js';
import { findFaults } from './routes.js';

export type { Caller, DecisionEvent, Register };

declare module 'hono' {
  interface ContextVariableMap {
    /** Set by a guard. */
    caller: Caller;
  }
}

interface HonoOptions extends GuardOptions<Context> {
  /** The caller's address, for policies. Without it, that is the socket's under `@hono/node-server`, and missing elsewhere. */
  readonly ip?: (context: Context) => string | undefined;
}

/** Makes the middleware for one route. */
export type Guard = MiddlewareGuard<MiddlewareHandler>;

/** A guard for Hono 4. It answers a refusal itself, in JSON, and leaves its error in `c.error`. */
export function createGuard(options: HonoOptions): Guard {
  const readAddress = (context: Context): string | undefined => (options.ip ?? readSocketAddress)(context);
  const adapter: Adapter<Context> = { readUrl, readAddress, readBody, watch: watchLaterReads };
  const authorizer = new Authorizer(adapter, options, { ip: optional(callable) });
  return createMiddlewareGuard(authorizer.model, (rule) => createMiddleware(authorizer, rule), findFaults);
}

function createMiddleware(authorizer: Authorizer<Context>, rule: RouteCheck): MiddlewareHandler {
  return async function permtree(context, next) {
    try {
      const guarded = new GuardedRequest(authorizer, rule, context);
      const pending = guarded.run();
      if (pending) await pending;
      context.set('caller', guarded.caller);
    } catch (thrown) {
      context.error = asError(thrown);
      const reply = createErrorReply(context, context.error);
      if (!reply) throw context.error;
      return reply;
    }
    await next();
    // An error handler that does not know our errors answers a handler's refusal with a 500.
    const reply = context.error && context.res.status === 500 ? createErrorReply(context, context.error) : undefined;
    if (!reply) return undefined;
    context.res = reply;
    // Hono has copied the earlier reply's headers.
    context.header('content-length', undefined);
    return undefined;
  };
}

function readSocketAddress({ env }: Context): string | undefined {
  return ['incoming', 'socket', 'remoteAddress'].reduce(getProperty, env) as string | undefined;
}
