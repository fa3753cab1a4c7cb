// At start-up, each route gets a rule, or the app does not start.

import type { FastifyInstance } from 'fastify';
import { PermtreeError } from '../../base/errors.js';
import { didYouMean } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { type Catalog, parametersOf, parsePermissions } from '../../core/index.js';
import type { RouteParameter } from '../pipeline/parameters.js';
import {
  createRouteCheck,
  describeOptionalInPath,
  invalidRoute,
  type RouteCheck,
  type RouteFault,
  requireNoFaults,
} from '../pipeline/route-check.js';
import type { Declaration, Declarations } from './declarations.js';
import { findLimiter, type Limiter } from './rate-limit.js';
import { listRoutes, type Route, toSpecPath } from './route-list.js';
import { findUnreadableSource, listParameters } from './sources.js';

/** One method of a route, with all that its hooks need. */
export interface GuardedRoute {
  readonly route: Route;
  readonly rule: RouteCheck;
  readonly endpoint: Declaration['endpoint'];
  readonly limiter: Limiter | undefined;
}

const WITHOUT_BODY = ['GET', 'HEAD', 'DELETE'];

/** The routes in `app`'s scope. Throws one error that names every route at fault. */
export function buildGuardedRoutes(app: FastifyInstance, declarations: Declarations, catalog: Catalog): GuardedRoute[] {
  const byConfig = new Map<object, GuardedRoute[]>();
  const faults: RouteFault[] = [];
  for (const route of listRoutes(app)) {
    const inScope = route.scope === app || Object.prototype.isPrototypeOf.call(app, route.scope);
    // Another registration of the plugin answers for its own scope.
    if (!inScope && route.scope.hasDecorator('permtree')) continue;
    try {
      const guarded = buildGuardedRoute(route, declarations.find(route), catalog);
      // The router lists a route with an optional parameter twice for each method, and one of the two is enough.
      const otherMethods = byConfig.get(route.config)?.filter((each) => each.route.method !== route.method) ?? [];
      if (inScope) byConfig.set(route.config, [...otherMethods, guarded]);
      else requireOpen(guarded.rule);
    } catch (error) {
      if (!(error instanceof PermtreeError)) throw error;
      faults.push({ method: route.method, url: route.url, message: error.message });
    }
  }
  requireNoFaults(faults);
  return [...byConfig.values()].flat();
}

function buildGuardedRoute(route: Route, { permissions, endpoint }: Declaration, catalog: Catalog): GuardedRoute {
  const requirement = parsePermissions(permissions, catalog);
  const declared = listParameters(route);
  const { parameters: inSpec = {} } = endpoint ?? {};
  const parameters = parametersOf(requirement).map((name): RouteParameter => {
    const listed = Object.hasOwn(inSpec, name) ? inSpec[name] : undefined;
    const own = declared.get(name);
    const required = own?.required === true || (listed !== undefined && !listed.optional);
    if (own) return { name, sources: own.sources, required };
    if (listed) return { name, sources: [WITHOUT_BODY.includes(route.method) ? 'query' : 'body'], required };
    throw invalidRoute(describeUndeclared(name, route, declared.keys()));
  });
  const limiter = requirement.test === 'world' ? undefined : findLimiter(route);
  return { route, rule: createRouteCheck(permissions, requirement, parameters), endpoint, limiter };
}

function describeUndeclared(name: string, route: Route, declared: Iterable<string>): string {
  if (toSpecPath(route).includes(`{${name}}`)) return describeOptionalInPath(name);
  const source = findUnreadableSource(route);
  const problem = source
    ? `and permtree cannot read its ${source} schema; use JSON Schema, Zod or a Standard JSON Schema, or list the parameter in a spec`
    : `which is not in its URL, nor in its query or body schema${didYouMean(name, declared)}`;
  return `its check uses ${quote(name)}, ${problem}`;
}

function requireOpen({ requirement }: RouteCheck): void {
  if (requirement.test === 'world' && requirement.allowsTokens) return;
  throw invalidRoute("it lies outside permtree's scope, so nothing would guard it; register permtree further out");
}
