// Where a route's parameters come from.

import type { FastifyInstance, FastifyRequest } from 'fastify';
import { isRecord } from '../base/shape.js';
import type { Params } from '../expression/expression.js';
import type { Route } from './route-list.js';

export type Source = 'params' | 'query' | 'body';

/** A parameter that a route takes. */
export interface Supplied {
  readonly sources: Source[];
  /** Its JSON Schema, if it has one. */
  schema?: unknown;
  required: boolean;
}

/** A parameter that a route's check uses, and where the route takes it from. */
export interface Wanted {
  readonly name: string;
  readonly sources: readonly Source[];
}

/** The parameters in a route's URL and in its schemas. */
export function suppliedBy({ urlParams, schema, scope }: Route): Map<string, Supplied> {
  const supplied = new Map<string, Supplied>(urlParams.map((name) => [name, { sources: ['params'], required: true }]));
  const schemas = [
    ['params', schema?.params],
    ['query', schema?.querystring],
    ['body', schema?.body],
  ] as const;
  for (const [source, root] of schemas) {
    for (const part of partsOf(root, scope)) {
      // Zod's objects have a `shape` where JSON Schema has `properties`.
      const properties = part.properties ?? part.shape;
      for (const [name, property] of Object.entries(isRecord(properties) ? properties : {})) {
        // A schema cannot add a parameter to the URL.
        if (source === 'params' && !urlParams.includes(name)) continue;
        const parameter = supplied.get(name) ?? { sources: [], required: false };
        supplied.set(name, parameter);
        if (!parameter.sources.includes(source)) parameter.sources.push(source);
        parameter.schema ??= property;
        parameter.required ||= Array.isArray(part.required) && part.required.includes(name);
      }
    }
  }
  return supplied;
}

/** A schema, and those that it is composed of or refers to. */
function partsOf(root: unknown, scope: FastifyInstance): Record<string, unknown>[] {
  const documents = new Map<unknown, unknown>([[root, root]]);
  for (const [part, document] of documents) {
    if (!isRecord(part)) continue;
    const byContentType = Object.values(isRecord(part.content) ? part.content : {}).map((each) => step(each, 'schema'));
    for (const inner of [part.allOf, part.anyOf, part.oneOf, byContentType].flat()) documents.set(inner, document);
    if (typeof part.$ref !== 'string') continue;
    const [id = '', pointer = ''] = part.$ref.split('#');
    const target = id === '' ? document : scope.getSchema(id);
    documents.set(pointer.split('/').slice(1).reduce(step, target), target);
  }
  return [...documents.keys()].filter(isRecord);
}

function step(value: unknown, name: string): unknown {
  return isRecord(value) ? value[name] : undefined;
}

/**
 * The values that the handler will see, or the name of one on which the request contradicts itself. A value counts only
 * in a source that the route declares it in: anywhere else the handler may not read it, so there it must merely agree.
 */
export function gatherParams(request: FastifyRequest, wanted: readonly Wanted[]): Params | string {
  const { params, query, body } = request;
  const gathered: Record<string, unknown> = {};
  for (const { name, sources } of wanted) {
    const inUrl = step(params, name);
    const inQuery = step(query, name);
    const inBody = step(body, name);
    if (sources.includes('body') && hidesItsBody(request)) return name;

    let value: unknown;
    for (const source of sources) value ??= source === 'params' ? inUrl : source === 'query' ? inQuery : inBody;
    if (!agrees(value, inUrl) || !agrees(value, inQuery) || !agrees(value, inBody)) return name;
    if (value !== undefined) gathered[name] = value;
  }
  return gathered;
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
function hidesItsBody({ body, headers }: FastifyRequest): boolean {
  if (body === undefined) return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0;
  return !isRecord(body) || Symbol.iterator in body || Symbol.asyncIterator in body;
}
