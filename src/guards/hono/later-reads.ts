// A handler may read the request otherwise than the guard did: by another parser, through a validator, or in a route that has
// a parameter of the same name. So the methods for those reads are wrapped, and repeat the check if they give other values.
// They change nothing for a request that meets no guard.

import type { Context, HonoRequest } from 'hono';
import type { PassedCheck } from '../pipeline/adapter.js';
import type { RequestParts, Source } from '../pipeline/parameters.js';
import { hasJson, readForm, readPath, readsBody } from './request.js';

const WATCHED = Symbol('permtree checks');

type WatchedRequest = HonoRequest & { [WATCHED]?: PassedCheck[] };
type Method = (this: WatchedRequest, ...args: unknown[]) => unknown;

/** The source that each target of a validator stands for. */
const VALIDATED = new Map<unknown, Source>([
  ['param', 'params'],
  ['query', 'query'],
  ['json', 'body'],
  ['form', 'body'],
]);

/** Each method of a request that gives a handler parameters, and how to wrap it. */
const WRAPPERS = Object.entries({
  param: wrapParam,
  addValidatedData: wrapValidated,
  json: wrapBodyReader,
  parseBody: wrapBodyReader,
  formData: wrapBodyReader,
});

const wrappedPrototypes = new WeakSet<object>();

/** Has the check repeated on what validators have given already, and on each later read. */
export function watchLaterReads({ req }: Context, check: PassedCheck): void {
  // Handlers often take a body that `json` cannot parse for an empty one, and would act without a form's optional fields.
  if (readsBody(check.rule) && !hasJson(req)) check.recheck({ body: {} });
  for (const [target, source] of VALIDATED) {
    const data = req.valid(target as never);
    if (data !== undefined) check.recheck({ [source]: data });
  }

  wrapMethods(req);
  const request: WatchedRequest = req;
  request[WATCHED] = request[WATCHED]?.concat(check) ?? [check];
}

/** Wraps the methods of Hono's class once, and any that an earlier middleware has replaced on this one request. */
function wrapMethods(request: HonoRequest): void {
  const prototype = Object.getPrototypeOf(request);
  if (!wrappedPrototypes.has(prototype)) {
    wrappedPrototypes.add(prototype);
    for (const [name, wrap] of WRAPPERS) prototype[name] = wrap(prototype[name]);
  }
  for (const [name, wrap] of WRAPPERS) {
    if (Object.hasOwn(request, name)) Reflect.set(request, name, wrap(Reflect.get(request, name)));
  }
}

function recheck(request: WatchedRequest, changed: Partial<RequestParts>): void {
  for (const check of request[WATCHED] ?? []) check.recheck(changed);
}

function wrapParam(param: Method): Method {
  return function (name) {
    for (const check of this[WATCHED] ?? []) check.recheck({ params: readPath(this, param, check.rule) });
    return param.call(this, name);
  };
}

function wrapValidated(addValidatedData: Method): Method {
  return function (target, data) {
    const source = VALIDATED.get(target);
    if (source && data !== undefined) recheck(this, { [source]: data });
    return addValidatedData.call(this, target, data);
  };
}

function wrapBodyReader(read: Method): Method {
  return function (...args) {
    const reading = read.apply(this, args);
    if (!this[WATCHED]) return reading;
    return Promise.resolve(reading).then((body) => {
      recheck(this, { body: body instanceof FormData ? readForm(body) : body });
      return body;
    });
  };
}
