// At start-up, each route gets a guard, or the app does not start.

import type { FastifyInstance } from 'fastify';
import { PermtreeError } from '../../base/errors.js';
import { didYouMean } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { type Catalog, parametersOf, parsePermissions } from '../../core/index.js';
import { type Fault, invalidRoute, omissibleProblem, type Rule, requireNoFault } from '../pipeline/declaration.js';
import type { Wanted } from '../pipeline/parameters.js';
import type { Declaration, Declarations } from './declarations.js';
import { type Limiter, limiterOf } from './rate-limit.js';
import { listRoutes, type Route, specPathOf } from './route-list.js';
import { suppliedBy, unreadSourceOf } from './sources.js';

export interface Guard extends Rule, Declaration {
  readonly route: Route;
  /** The check's only parameter, if it has a shortcut and the route takes that from its path alone. */
  readonly sole: string | undefined;
  readonly limiter: Limiter | undefined;
}

const WITHOUT_BODY = ['GET', 'HEAD', 'DELETE'];

/** The guards of the routes in `app`'s scope. Throws one error that names every route at fault. */
export function buildGuards(app: FastifyInstance, declarations: Declarations, catalog: Catalog): Guard[] {
  const guards = new Map<object, Guard[]>();
  const faults: Fault[] = [];
  for (const route of listRoutes(app)) {
    const inScope = route.scope === app || Object.prototype.isPrototypeOf.call(app, route.scope);
    // Another registration of the plugin answers for its own scope.
    if (!inScope && route.scope.hasDecorator('permtree')) continue;
    try {
      const guard = guardOf(route, declarations.of(route), catalog);
      if (inScope) guards.set(route.config, withGuard(guards.get(route.config) ?? [], guard));
      else requireOpen(guard);
    } catch (error) {
      if (!(error instanceof PermtreeError)) throw error;
      faults.push({ method: route.method, url: route.url, message: error.message });
    }
  }
  requireNoFault(faults);
  return [...guards.values()].flat();
}

function guardOf(route: Route, { permissions, endpoint }: Declaration, catalog: Catalog): Guard {
  const requirement = parsePermissions(permissions, catalog);
  const supplied = suppliedBy(route);
  const { parameters = {} } = endpoint ?? {};
  const wanted = parametersOf(requirement).map((name): Wanted => {
    const listed = Object.hasOwn(parameters, name) ? parameters[name] : undefined;
    const own = supplied.get(name);
    const required = own?.required === true || (listed !== undefined && !listed.optional);
    if (own) return { name, sources: own.sources, required };
    if (listed) return { name, sources: [WITHOUT_BODY.includes(route.method) ? 'query' : 'body'], required };
    if (specPathOf(route).includes(`{${name}}`)) throw invalidRoute(omissibleProblem(name));
    const unread = unreadSourceOf(route);
    if (unread) {
      const advice = 'use JSON Schema, Zod or a Standard JSON Schema, or list the parameter in a spec';
      throw invalidRoute(`its check uses ${quote(name)}, and permtree cannot read its ${unread} schema; ${advice}`);
    }
    const advice = didYouMean(name, supplied.keys());
    throw invalidRoute(
      `its check uses ${quote(name)}, which is not in its URL, nor in its query or body schema${advice}`,
    );
  });
  const sole = requirement.shortcut && wanted[0]?.sources.join() === 'params' ? wanted[0].name : undefined;
  const limiter = requirement.test === 'world' ? undefined : limiterOf(route);
  return { route, permissions, endpoint, requirement, wanted, sole, limiter };
}

/** One config has several routes if it has several methods, or an optional parameter. Each method needs one guard. */
function withGuard(guards: readonly Guard[], guard: Guard): Guard[] {
  return [...guards.filter(({ route }) => route.method !== guard.route.method), guard];
}

function requireOpen({ requirement }: Guard): void {
  if (requirement.test === 'world' && requirement.allowsTokens) return;
  throw invalidRoute("it lies outside permtree's scope, so nothing would guard it; register permtree further out");
}
