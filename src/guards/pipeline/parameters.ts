// The values that a request gives to the parameters of its route's check.
//
// Validation may drop or rename a parameter, and the handler may still act on it. So each value is noted before validation,
// and a value that has vanished since is checked as it came.

import { getProperty, isRecord } from '../../base/shape.js';
import { isAbsent, NO_VALUE, type Params, type Refusal, refusal } from '../../core/index.js';

/** Where a parameter can come from. `params` is the path. */
export const SOURCES = ['params', 'query', 'body'] as const;
export type Source = (typeof SOURCES)[number];

/** Stands for a body that has not been parsed. Like any text, it could hide a parameter. */
export const UNPARSED_BODY = 'unparsed';

type Headers = Readonly<Record<string, unknown>>;

/** The two sources in a request's URL. */
export type UrlParts = Readonly<Record<'params' | 'query', unknown>>;

/** A request's three sources. With `headers`, a body that is undefined although they announce one counts as unparsed. */
export type RequestParts = Readonly<Record<Source, unknown>> & { readonly headers?: Headers };

/** A parameter that a route's check uses, and where the route takes it from. */
export interface RouteParameter {
  readonly name: string;
  readonly sources: readonly Source[];
  readonly required: boolean;
}

/** A parameter, with the value that came for it in each source before validation. */
export interface ReceivedParameter extends RouteParameter {
  readonly values: Record<Source, unknown>;
  isMultipartField: boolean;
}

/** Notes the values that came in the path and the query. */
export function noteUrl(
  { params, query }: Partial<UrlParts>,
  parameters: readonly RouteParameter[],
): ReceivedParameter[] {
  return parameters.map(({ name, sources, required }) => {
    const values = { params: getProperty(params, name), query: getProperty(query, name), body: undefined };
    return { name, sources, required, values, isMultipartField: false };
  });
}

/** Adds the values that came in the body to `received`. */
export function noteBody(body: unknown, received: readonly ReceivedParameter[]): void {
  for (const parameter of received) {
    const value = getProperty(body, parameter.name);
    if (value === undefined) continue;
    // `@fastify/multipart` makes each field refer to itself, which no JSON can.
    parameter.isMultipartField ||= getProperty(getProperty(value, 'fields'), parameter.name) === value;
    parameter.values.body = parameter.isMultipartField ? unwrapField(value) : value;
  }
}

/** The parameters' values in the URL, from `url` or else as they came. Undefined unless the URL has them all. */
export function gatherFromUrl(url: UrlParts, received: readonly ReceivedParameter[]): Params | undefined {
  const params: Record<string, unknown> = {};
  for (const { name, sources, values } of received) {
    const source = sources.find((each) => each !== 'body' && values[each] !== undefined);
    if (source === undefined) return undefined;
    const value = getProperty(url[source as keyof UrlParts], name) ?? values[source];
    params[name] = isAbsent(value) ? NO_VALUE : value;
  }
  return params;
}

/**
 * Each set of values on which the check must pass. The first is what the handler will see. If an optional parameter has
 * vanished, a second set lacks it, since the handler may act without it.
 *
 * A value counts only in a source that the route declares for it. In any other source it must merely agree.
 */
export function gather(parts: RequestParts, received: readonly ReceivedParameter[]): Params[] | Refusal {
  const params: Record<string, unknown> = {};
  let vanished: Record<string, undefined> | undefined;
  for (const parameter of received) {
    const { name, sources, required, values } = parameter;
    if (sources.includes('body') && hasOpaqueBody(parts)) return unparsedBody(name);

    let value: unknown;
    for (const source of sources) value ??= readValue(parts, source, parameter);
    if (value === undefined) {
      for (const source of sources) value ??= values[source];
      if (value !== undefined && !required) vanished = { ...vanished, [name]: undefined };
    }
    for (const source of SOURCES) {
      const current = readValue(parts, source, parameter);
      const usesReceived = current === undefined && (value === undefined || sources.includes(source));
      if (!agrees(value, usesReceived ? values[source] : current)) return conflictingValues(name);
    }
    if (value !== undefined || required) params[name] = isAbsent(value) ? NO_VALUE : value;
  }
  return vanished ? [params, { ...params, ...vanished }] : [params];
}

/** The refusal for a parameter that could be in a body that the check cannot read. */
export function unparsedBody(name: string): Refusal {
  const message = `parameter '${name}' could be in a body that was not parsed into an object before the check`;
  return refusal('conflicting-parameters', message);
}

/** Whether the headers announce a body. */
export function hasBody(headers: Headers): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
}

function conflictingValues(name: string): Refusal {
  const message = `parameter '${name}' has conflicting values, or is not where this route takes it from`;
  return refusal('conflicting-parameters', message);
}

function readValue(parts: RequestParts, source: Source, { name, isMultipartField }: ReceivedParameter): unknown {
  const value = getProperty(parts[source], name);
  return isMultipartField && source === 'body' ? unwrapField(value) : value;
}

/** A file has no `value`. It stays an object, which no check accepts. */
function unwrapField(field: unknown): unknown {
  return isRecord(field) && 'value' in field ? field.value : field;
}

/** Whether `other` is undefined or the same as `value`. A URL has only text, so `100` agrees with `'100'`. */
function agrees(value: unknown, other: unknown): boolean {
  if (other === undefined || Object.is(value, other)) return true;
  if (Array.isArray(value) && Array.isArray(other))
    return value.length === other.length && value.every((item, at) => item === other[at]);
  return isScalar(value) && isScalar(other) && `${value}` === `${other}`;
}

function isScalar(value: unknown): boolean {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint';
}

/** In a body that is text, a list, a stream or left unread, the handler could find values that the check never saw. */
function hasOpaqueBody({ body, headers }: RequestParts): boolean {
  if (body === undefined) return headers !== undefined && hasBody(headers);
  return !isRecord(body) || Symbol.iterator in body || Symbol.asyncIterator in body;
}
