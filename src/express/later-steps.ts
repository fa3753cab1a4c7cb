// A guard is one step of many. A later one may parse a body, or be a route with a parameter of the same name, and so give
// the handler another object than was checked. So each step of each route that the request goes on to repeats the check,
// if what it reads has changed.

import type { NextFunction, Request, Response } from 'express';
import type { Rule } from '../guard/declaration.js';
import { type Admission, ruleOn } from '../guard/middleware.js';
import { unreadBody, type Wanted } from '../guard/parameters.js';
import { asError } from '../guard/request-error.js';
import { isUnread, partsOf } from './request.js';
import type { Layer } from './routes.js';

interface Followed {
  readonly admissions: readonly Admission[];
  route: { readonly stack?: readonly Layer[] } | undefined;
}

const PARSED_TYPES = /json|urlencoded/i;

const followed = new WeakMap<object, Followed>();
const watched = new WeakSet<Layer>();

/** Express sets `request.route` as it enters one. */
const ROUTE: PropertyDescriptor = {
  configurable: true,
  enumerable: true,
  get(this: object): Followed['route'] {
    return followed.get(this)?.route;
  },
  set(this: object, route: Followed['route']): void {
    (followed.get(this) as Followed).route = route;
    for (const layer of route?.stack ?? []) watch(layer);
  },
};

export function follow(request: Request, rule: Rule, admission: Admission): void {
  const route: Followed['route'] = request.route;
  // What comes after a guard that is mounted with `use` need be no route.
  const isInRoute = route?.stack?.some(({ handle }) => ruleOn(handle) === rule);
  if (!isInRoute && isUnread(request) && PARSED_TYPES.test(request.headers['content-type'] ?? ''))
    admission.refuse(unreadBody((rule.wanted[0] as Wanted).name));
  followed.set(request, { admissions: [...(followed.get(request)?.admissions ?? []), admission], route });
  Object.defineProperty(request, 'route', ROUTE).route = route;
}

/** Express knows an error handler by its four parameters. */
function watch(layer: Layer): void {
  const { handle } = layer;
  if (watched.has(layer) || handle.length > 3) return;
  watched.add(layer);
  const recheckFirst = (request: Request, response: Response, next: NextFunction): unknown => {
    try {
      for (const { recheck } of followed.get(request)?.admissions ?? []) recheck(partsOf(request));
    } catch (error) {
      return next(asError(error));
    }
    return handle(request, response, next);
  };
  const likeness = { name: { value: handle.name }, length: { value: handle.length } };
  layer.handle = Object.assign(Object.defineProperties(recheckFirst, likeness), handle);
}
