// Express's routers and their layers, as versions 4 and 5 have them. They are no public interface.

import type { NextFunction, Request, Response } from 'express';

/** A function that Express calls for a request. */
export type Middleware = (request: Request, response: Response, next: NextFunction) => unknown;

/** One middleware, handler, route or inner router. */
export interface Layer {
  readonly handle: Middleware;
  readonly name: string;
  /** In a route. Undefined for every method. */
  readonly method?: string;
  readonly route?: Route;
  /** Where it is mounted. Version 4 has `regexp`. Version 5 has `slash`, which means everywhere, and with `router` 2.3 `rawPath`. */
  readonly regexp?: RegExp & { readonly fast_slash?: boolean };
  readonly slash?: boolean;
  readonly rawPath?: unknown;
  /** `router` 2.3 returns what has matched. The others return true, and put it in `path`. */
  match(path: string): boolean | { readonly path: string };
  readonly path: string;
}

/** The layers for one path, of any method. */
export interface Route {
  readonly path: string | RegExp | readonly (string | RegExp)[];
  readonly stack: readonly Layer[];
}

/** An app's router, or one made by `express.Router`. */
export interface Router {
  readonly stack: readonly Layer[];
  readonly mergeParams?: boolean;
}

/** The router of an app, or a router itself. Version 4 makes an app's with its first route, and throws at a read of `router`. */
export function getRouter(holder: unknown): Router | undefined {
  if (typeof holder !== 'function') return undefined;
  const inner =
    'lazyrouter' in holder ? (Reflect.get(holder, '_router') ?? { stack: [] }) : Reflect.get(holder, 'router');
  const router = inner ?? holder;
  return Array.isArray(router.stack) ? router : undefined;
}

/** Express knows an error handler by its four parameters. */
export function isErrorHandler({ handle }: Layer): boolean {
  return handle.length > 3;
}

/** The path at which `use` has mounted a layer: `''` for none, and undefined if Express has not kept it. */
export function getMountPath({ regexp, slash, rawPath }: Layer): string | undefined {
  if (slash || regexp?.fast_slash) return '';
  if (!regexp) return rawPath === undefined ? undefined : `${rawPath}`;
  return regexp.source.replaceAll('(?:\\/([^/]+?))', '/:').replace(/\^|\\\/\?\(\?=\\\/\|\$\)|\\/g, '');
}
