import type { FastifyRequest } from 'fastify';
import { getProperty, isRecord } from '../../base/shape.js';
import { type RequestParts, SOURCES } from '../pipeline/parameters.js';
import type { RouteCheck } from '../pipeline/route-check.js';
import { SCHEMA_KEYS } from './sources.js';

/** Runs the route's validators on copies of the parts that its check reads. Undefined if they reject one. */
export async function validate(request: FastifyRequest, { parameters }: RouteCheck): Promise<RequestParts | undefined> {
  const parts = { params: request.params, query: request.query, body: request.body, headers: request.headers };
  for (const source of SOURCES.filter((each) => parameters.some(({ sources }) => sources.includes(each)))) {
    const validator = request.getValidationFunction(SCHEMA_KEYS[source]) as unknown;
    const part = parts[source];
    if (typeof validator !== 'function' || part === undefined) continue;
    const copy = isRecord(part) ? { ...part } : part;
    const result = await (async () => validator(copy))().catch(() => false);
    if (result === false || result instanceof Error || getProperty(result, 'error')) return undefined;
    parts[source] = result === copy ? copy : (getProperty(result, 'value') ?? copy);
  }
  return parts;
}
