// How a route declares its guard in a framework whose routes are chains of middleware.
//
// Such a route has no schema to say where its handler reads a parameter. If the guard looked everywhere, a check on `{vmid}`
// would let `/vms/101?vmid=100` through to the route `/vms/:id`. So a parameter is in the path, unless the route lists it.

import { didYouMean } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { isRecord, optional, shapeCheck, texts } from '../../base/shape.js';
import { catalogOf, type Model, type Permissions, parametersOf, parsePermissions } from '../../core/index.js';
import type { Privilege } from './options.js';
import type { RouteParameter } from './parameters.js';
import {
  createRouteCheck,
  describeOptionalInPath,
  invalidRoute,
  isInPathOnly,
  type RouteCheck,
  type RouteFault,
  requireNoFaults,
  requireUnambiguous,
} from './route-check.js';

/** The parameters of a check that are not in the route's path. */
export interface ParameterSources {
  readonly query?: readonly string[];
  readonly body?: readonly string[];
  /** Those of them that a request may leave out. */
  readonly optional?: readonly string[];
}

/** Makes the middleware for one route. */
export interface MiddlewareGuard<Middleware> {
  /** Throws if `permissions` are malformed. A parameter is read from the route's path, unless `sources` list it. */
  (permissions: Permissions<Privilege>, sources?: ParameterSources): Middleware;
  /** Throws an error that names each route of `app` that has no guard, or one that does not fit its path. */
  checkRoutes(app: object): void;
}

/** The property that holds a middleware's rule. It is a string, since libraries that wrap middleware copy no symbols. */
const RULE = 'permtreeRule';

const checkSources = shapeCheck('invalid-route', {
  query: optional(texts),
  body: optional(texts),
  optional: optional(texts),
});

/** Builds a guard from a framework's middleware for one rule, and its way to find the routes at fault in an app. */
export function createMiddlewareGuard<Middleware extends object>(
  model: Model,
  createMiddleware: (rule: RouteCheck) => Middleware,
  findFaults: (app: object) => RouteFault[],
): MiddlewareGuard<Middleware> {
  const guard = (permissions: Permissions, sources: ParameterSources = {}): Middleware => {
    const rule = parseRouteCheck(model, permissions, sources);
    return Object.assign(createMiddleware(rule), { [RULE]: rule });
  };
  return Object.assign(guard, { checkRoutes: (app: object) => requireNoFaults(findFaults(app)) });
}

/** The rule of a guard's middleware, or undefined for any other function. */
export function getRouteCheck(middleware: unknown): RouteCheck | undefined {
  return typeof middleware === 'function' ? Reflect.get(middleware, RULE) : undefined;
}

/** Why `rule` cannot guard a route whose path always has the parameters in `required`, and may have those in `possible`. */
export function findPathProblem(
  { parameters }: RouteCheck,
  required: readonly string[],
  possible: readonly string[] = [],
): string | undefined {
  const { name } = parameters.find((each) => isInPathOnly(each) && !required.includes(each.name)) ?? {};
  if (name === undefined) return undefined;
  if (possible.includes(name)) return describeOptionalInPath(name);
  return `its check uses ${quote(name)}, which is not in its path, nor listed in the guard's 'query' or 'body'`;
}

function parseRouteCheck(model: Model, permissions: Permissions, sources: ParameterSources): RouteCheck {
  if (!isRecord(permissions) || (permissions.user === undefined && permissions.check === undefined)) {
    throw invalidRoute(`a guard needs a check, or user: 'all', 'world' or 'root', not ${quote(permissions)}`);
  }
  const requirement = parsePermissions(permissions, catalogOf(model));
  checkSources(sources);
  const names = parametersOf(requirement);
  const { query = [], body = [], optional: optionalNames = [] } = sources;
  for (const name of [...query, ...body, ...optionalNames]) {
    if (!names.includes(name)) throw invalidRoute(`the check does not use ${quote(name)}${didYouMean(name, names)}`);
    if (!query.includes(name) && !body.includes(name))
      throw invalidRoute(`${quote(name)} is optional, so it must be listed in 'query' or 'body'`);
  }
  const parameters = names.map((name): RouteParameter => {
    const listed = (['query', 'body'] as const).filter((source) => sources[source]?.includes(name));
    return { name, sources: listed.length > 0 ? listed : ['params'], required: !optionalNames.includes(name) };
  });
  requireUnambiguous(permissions);
  // A copy, since the permissions are parsed again if the store's model is upgraded.
  return createRouteCheck(JSON.parse(JSON.stringify(permissions)), requirement, parameters);
}
