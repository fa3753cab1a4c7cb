// The routes of an app. Express has no public list of them, so this file reads its routers, as versions 4 and 5 have them.

import { METHODS } from 'node:http';
import type { NextFunction, Request, Response } from 'express';
import { WILDCARD } from '../expression/template.js';
import { type Fault, invalidRoute } from '../guard/declaration.js';
import { pathProblem, ruleOn } from '../guard/middleware.js';

/** One step of a router or a route. */
export interface Layer {
  handle: (request: Request, response: Response, next: NextFunction) => unknown;
  readonly name: string;
  /** In a route. Undefined for every method. */
  readonly method?: string;
  readonly route?: Route;
  /** Whether it was mounted without a path, in version 5 and in version 4. */
  readonly slash?: boolean;
  readonly regexp?: { readonly fast_slash?: boolean };
}

interface Route {
  readonly path: string | RegExp | readonly (string | RegExp)[];
  readonly stack: readonly Layer[];
}

interface Router {
  readonly stack: readonly Layer[];
  readonly mergeParams?: boolean;
}

const UNGUARDED =
  "no guard comes before its handler; give it one (a check, or user: 'all', 'world' or 'root'), or its router one without a path";
const HIDDEN =
  'Express hides the routes of an app that is mounted in another; mount `express.Router().use(app)` in its place';

export function faultsOf(app: object): Fault[] {
  const router = routerOf(app);
  if (!router) throw invalidRoute('checkRoutes takes an Express app or router');
  return faultsIn(router, false, '');
}

/** Version 4 makes an app's router with its first route, and throws at a read of `router`. */
function routerOf(holder: unknown): Router | undefined {
  if (typeof holder !== 'function') return undefined;
  const inner =
    'lazyrouter' in holder ? (Reflect.get(holder, '_router') ?? { stack: [] }) : Reflect.get(holder, 'router');
  const router = inner ?? holder;
  return Array.isArray(router.stack) ? router : undefined;
}

/** Version 5 forgets where a router is mounted, so `above` only shows that there is a start to the path. */
function faultsIn({ stack, mergeParams }: Router, isInGuarded: boolean, above: string): Fault[] {
  let isGuarded = isInGuarded;
  return stack.flatMap((layer): Fault[] => {
    if (layer.route) return faultsOn(layer.route, isGuarded, mergeParams === true, above);
    const isEverywhere = layer.slash === true || layer.regexp?.fast_slash === true;
    const rule = isEverywhere ? ruleOn(layer.handle) : undefined;
    isGuarded ||= rule !== undefined;
    const misfit = rule && !mergeParams && pathProblem(rule, []);
    if (misfit) return [{ method: 'ALL', url: `${above}/*`, message: misfit }];
    const router = routerOf(layer.handle);
    if (router) return faultsIn(router, isGuarded, isEverywhere ? above : '...');
    return layer.name === 'mounted_app' && !isGuarded ? [{ method: 'ALL', url: '...', message: HIDDEN }] : [];
  });
}

function faultsOn({ path, stack }: Route, isGuarded: boolean, inheritsParams: boolean, above: string): Fault[] {
  const methods = new Set(stack.map(({ method }) => method));
  // `app.all` adds the same steps for each method.
  const isForAll = methods.size >= METHODS.length;
  return [path].flat().flatMap((url) =>
    [...methods].flatMap((method) => {
      const steps = stack.filter((each) => [undefined, method].includes(each.method) && each.handle.length <= 3);
      const handler = steps.findIndex((each) => isHandler(each, stack));
      const isCovered = isGuarded || handler < 0 || steps.slice(0, handler).some(({ handle }) => ruleOn(handle));
      const rules =
        typeof url === 'string' && !inheritsParams ? steps.flatMap(({ handle }) => ruleOn(handle) ?? []) : [];
      const misfits = rules.map((rule) => pathProblem(rule, namesIn(withoutOptional(`${url}`)), namesIn(`${url}`)));
      const messages = [isCovered ? undefined : UNGUARDED, ...misfits].filter((message) => message !== undefined);
      const shown = method === undefined || isForAll ? 'ALL' : method.toUpperCase();
      return messages.map((message) => ({ method: shown, url: `${above}${url}`, message }));
    }),
  );
}

/** A function that takes the request but not `next` answers. So does the last for its method, and the last of the route. */
function isHandler(step: Layer, stack: readonly Layer[]): boolean {
  if (ruleOn(step.handle)) return false;
  const later = stack.slice(stack.indexOf(step) + 1).filter(({ handle }) => handle.length <= 3 && !ruleOn(handle));
  const isLast = !later.some(({ method }) => step.method === undefined || method === step.method);
  return isLast || [1, 2].includes(step.handle.length);
}

/** Version 4 writes `:id?`, and version 5 `{/:id}`. */
function withoutOptional(url: string): string {
  return url.replace(/:\w+(?:\([^)]*\))?\?|\{[^}]*\}+/g, '');
}

function namesIn(url: string): string[] {
  const named = Array.from(
    url.matchAll(/[:*](?:"([^"]+)"|([\p{ID_Continue}$]+))/gu),
    ([, quoted, bare]) => `${quoted ?? bare}`,
  );
  return url.split('*').length === 2 ? [...named, WILDCARD] : named;
}
