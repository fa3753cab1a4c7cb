import type { NextFunction, Request, Response } from 'express';
import type { Adapter } from '../pipeline/adapter.js';
import { Authorizer } from '../pipeline/authorizer.js';
import type { Caller } from '../pipeline/caller.js';
import { createMiddlewareGuard, type MiddlewareGuard } from '../pipeline/middleware.js';
import type { DecisionEvent, GuardOptions, Register } from '../pipeline/options.js';
import { createMiddleware, watchLaterLayers, wrapInstalledExpress } from './dispatch.js';
import { readBody, readUrl } from './request.js';
import { findFaults } from './routes.js';

export type { Caller, DecisionEvent, Register };

declare global {
  namespace Express {
    interface Request {
      /** Set by a guard. */
      caller: Caller;
    }
  }
}

/** Makes the middleware for one route. */
export type Guard = MiddlewareGuard<<Params>(request: Request<Params>, response: Response, next: NextFunction) => void>;

const ADAPTER: Adapter<Request> = {
  readUrl,
  readBody,
  // Express believes a forwarded address only with `trust proxy`.
  readAddress: (request) => request.ip,
  watch: watchLaterLayers,
};

/** A guard for Express 4 or 5. Refusals go to the app's error handler. */
export function createGuard(options: GuardOptions<Request>): Guard {
  const authorizer = new Authorizer(ADAPTER, options);
  wrapInstalledExpress();
  return createMiddlewareGuard(
    authorizer.model,
    (rule) => createMiddleware(authorizer, rule) as ReturnType<Guard>,
    findFaults,
  );
}
