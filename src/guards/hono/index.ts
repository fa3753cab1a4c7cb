import type { Context, MiddlewareHandler } from 'hono';
import { callable, optional, step } from '../../base/shape.js';
import type { Permissions } from '../../core/index.js';
import type { Caller } from '../pipeline/caller.js';
import { requireNoFault } from '../pipeline/declaration.js';
import { Judge } from '../pipeline/judge.js';
import { admit, type ParameterSources, RULE, ruleOf } from '../pipeline/middleware.js';
import { type DecisionEvent, type GuardOptions, type Privilege, type Register, sourceOf } from '../pipeline/options.js';
import { asError } from '../pipeline/request-error.js';
import { follow } from './later-reads.js';
import { replyTo } from './reply.js';
import { callOf } from './request.js';
import { faultsOf } from './routes.js';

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
export interface Guard {
  /** Throws if `permissions` are malformed. A parameter is read from the route's path, unless `sources` list it. */
  (permissions: Permissions<Privilege>, sources?: ParameterSources): MiddlewareHandler;
  /** Throws an error that names each route of an app that has no guard, or one that does not fit its path. */
  checkRoutes(app: object): void;
}

/** A guard for Hono 4. It answers a refusal itself, in JSON, and leaves its error in `c.error`. */
export function createGuard(options: HonoOptions): Guard {
  const source = sourceOf(options, { ip: optional(callable) });
  const judge = new Judge(options, source, {
    addressOf: options.ip ?? socketAddress,
    logError: (_context, error, message) => console.error(message, error),
  });
  const guard = (permissions: Permissions, sources?: ParameterSources): MiddlewareHandler => {
    const rule = ruleOf(judge, permissions, sources);
    const permtree: MiddlewareHandler = async (context, next) => {
      try {
        const call = callOf(context.req, rule);
        context.set('caller', await admit(judge, rule, context, call, (admission) => follow(context.req, admission)));
      } catch (thrown) {
        context.error = asError(thrown);
        const reply = replyTo(context, context.error);
        if (!reply) throw context.error;
        return reply;
      }
      await next();
      // An error handler that does not know our errors has taken a handler's refusal for a failure.
      const reply = context.error && context.res.status === 500 ? replyTo(context, context.error) : undefined;
      if (!reply) return undefined;
      context.res = reply;
      // Hono has copied the earlier reply's headers.
      context.header('content-length', undefined);
      return undefined;
    };
    return Object.assign(permtree, { [RULE]: rule });
  };
  return Object.assign(guard, { checkRoutes: (app: object) => requireNoFault(faultsOf(app)) });
}

function socketAddress({ env }: Context): string | undefined {
  return ['incoming', 'socket', 'remoteAddress'].reduce(step, env) as string | undefined;
}
