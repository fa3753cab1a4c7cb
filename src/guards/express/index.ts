import type { NextFunction, Request, Response } from 'express';
import type { Permissions } from '../../core/index.js';
import type { Caller } from '../pipeline/caller.js';
import { requireNoFault } from '../pipeline/declaration.js';
import { type Framework, Judge } from '../pipeline/judge.js';
import { admit, type ParameterSources, RULE, ruleOf } from '../pipeline/middleware.js';
import { type DecisionEvent, type GuardOptions, type Privilege, type Register, sourceOf } from '../pipeline/options.js';
import { unreadBody, type Wanted } from '../pipeline/parameters.js';
import { bodyOf, hidesBody, partsOf } from './request.js';
import { faultsOf } from './routes.js';
import { follow, middlewareFor, wrapInstalledSteps } from './steps.js';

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
export interface Guard {
  /** Throws if `permissions` are malformed. A parameter is read from the route's path, unless `sources` list it. */
  (
    permissions: Permissions<Privilege>,
    sources?: ParameterSources,
  ): <Params>(request: Request<Params>, response: Response, next: NextFunction) => void;
  /** Throws an error that names each route of an app or router that has no guard, or one that does not fit its path. */
  checkRoutes(app: object): void;
}

const EXPRESS: Framework<Request> = {
  // Express believes a forwarded address only with `trust proxy`.
  addressOf: (request) => request.ip,
  logError: (_request, error, message) => console.error(message, error),
};

/** A guard for Express 4 or 5. Refusals go to the app's error handler. */
export function createGuard(options: GuardOptions<Request>): Guard {
  const judge = new Judge(options, sourceOf(options), EXPRESS);
  wrapInstalledSteps();
  const guard = (permissions: Permissions, sources?: ParameterSources): ReturnType<Guard> => {
    const rule = ruleOf(judge, permissions, sources);
    const middleware = middlewareFor(async (request) => {
      const call = { ...partsOf(request), readBody: (): unknown => bodyOf(request) };
      request.caller = await admit(judge, rule, request, call, (admission) => {
        if (hidesBody(request, rule)) admission.refuse(unreadBody((rule.wanted[0] as Wanted).name));
        follow(request, admission);
      });
    });
    return Object.assign(middleware as ReturnType<Guard>, { [RULE]: rule });
  };
  return Object.assign(guard, { checkRoutes: (app: object) => requireNoFault(faultsOf(app)) });
}
