// The values that a request gives to the parameters of its route's check.
//
// Validation may drop or rename a parameter, and the handler still act on it. So what a request carries is noted
// before that, and a value that has vanished since is checked as it came.

import { isRecord, step } from '../../base/shape.js';
import { isAbsent, NO_VALUE, type Params, type Refusal, refusal } from '../../core/index.js';

export const SOURCES = ['params', 'query', 'body'] as const;
export type Source = (typeof SOURCES)[number];

/** A parameter that a route's check uses, and where the route takes it from. */
export interface Wanted {
  readonly name: string;
  readonly sources: readonly Source[];
  readonly required: boolean;
}

type Headers = Readonly<Record<string, unknown>>;

/** A request's three sources, or copies of them. */
export type Parts = Readonly<Record<Source, unknown>>;

/** What came for one parameter before validation. `isField` says that it came as a field of a multipart form. */
export type Carried = Wanted & { readonly came: Record<Source, unknown>; isField: boolean };

export interface Gathered {
  readonly params: Params;
  /** Set if an optional parameter has vanished. The handler may do without it, so the check must pass without it too. */
  readonly without?: Params;
}

export function carriedInUrl({ params, query }: Omit<Parts, 'body'>, wanted: readonly Wanted[]): Carried[] {
  return wanted.map(({ name, sources, required }) => {
    const came = { params: step(params, name), query: step(query, name), body: undefined };
    return { name, sources, required, came, isField: false };
  });
}

export function noteBody({ body }: Pick<Parts, 'body'>, carried: readonly Carried[]): void {
  for (const parameter of carried) {
    const value = step(body, parameter.name);
    if (value === undefined) continue;
    // `@fastify/multipart` makes each field refer to itself, which no JSON can.
    parameter.isField ||= step(step(value, 'fields'), parameter.name) === value;
    parameter.came.body = parameter.isField ? unwrapped(value) : value;
  }
}

/** The values in the URL, of `parts` or else as they came; undefined unless it has them all. */
export function gatherFromUrl(parts: Parts, carried: readonly Carried[]): Params | undefined {
  const params: Record<string, unknown> = {};
  for (const { name, sources, came } of carried) {
    const source = sources.find((each) => each !== 'body' && came[each] !== undefined);
    if (source === undefined) return undefined;
    const value = step(parts[source], name) ?? came[source];
    params[name] = isAbsent(value) ? NO_VALUE : value;
  }
  return params;
}

/**
 * The values that the handler will see. One counts only in a source that the route declares it in: anywhere else the
 * handler may not read it, so there it must merely agree.
 */
export function gather(parts: Parts, carried: readonly Carried[], headers: Headers): Gathered | Refusal {
  const params: Record<string, unknown> = {};
  let vanished: Record<string, undefined> | undefined;
  for (const parameter of carried) {
    const { name, sources, required, came } = parameter;
    if (sources.includes('body') && hidesItsBody(parts.body, headers)) return unreadBody(name);

    let value: unknown;
    for (const source of sources) value ??= valueIn(parts, source, parameter);
    if (value === undefined) {
      for (const source of sources) value ??= came[source];
      if (value !== undefined && !required) vanished = { ...vanished, [name]: undefined };
    }
    for (const source of SOURCES) {
      const now = valueIn(parts, source, parameter);
      const counts = now === undefined && (value === undefined || sources.includes(source));
      if (!agrees(value, counts ? came[source] : now)) return conflict(name);
    }
    if (value !== undefined || required) params[name] = isAbsent(value) ? NO_VALUE : value;
  }
  return { params, without: vanished && { ...params, ...vanished } };
}

function valueIn(parts: Parts, source: Source, { name, isField }: Carried): unknown {
  const value = step(parts[source], name);
  return isField && source === 'body' ? unwrapped(value) : value;
}

/** A file has no `value`, and stays the object that no check takes. */
function unwrapped(field: unknown): unknown {
  return isRecord(field) && 'value' in field ? field.value : field;
}

function conflict(name: string): Refusal {
  const message = `parameter '${name}' has conflicting values, or is not where this route takes it from`;
  return refusal('conflicting-parameters', message);
}

export function unreadBody(name: string): Refusal {
  const message = `parameter '${name}' could be in a body that was not parsed into an object before the check`;
  return refusal('conflicting-parameters', message);
}

/** Whether `b`, if given, is `a`. A URL has only text, so `100` agrees with `'100'`. */
function agrees(a: unknown, b: unknown): boolean {
  if (b === undefined || Object.is(a, b)) return true;
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, at) => item === b[at]);
  return isScalar(a) && isScalar(b) && `${a}` === `${b}`;
}

function isScalar(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint';
}

/** In a body that is text, a list, a stream or left unread, the handler could find values that the check never saw. */
function hidesItsBody(body: unknown, headers: Headers): boolean {
  if (body !== undefined) return !isRecord(body) || Symbol.iterator in body || Symbol.asyncIterator in body;
  return hasBody(headers);
}

export function hasBody(headers: Headers): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}
