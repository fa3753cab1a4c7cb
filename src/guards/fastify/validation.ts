import type { FastifyRequest } from 'fastify';
import { isRecord, step } from '../../base/shape.js';
import type { Parts, Source } from '../pipeline/parameters.js';
import { partOf } from './sources.js';

/** What the route's validators would make of `sources`, tried on copies. Undefined if they would reject one. */
export async function validated(request: FastifyRequest, sources: readonly Source[]): Promise<Parts | undefined> {
  const parts: Record<Source, unknown> = { params: request.params, query: request.query, body: request.body };
  for (const source of sources) {
    const validate = request.getValidationFunction(partOf(source)) as unknown;
    const part = parts[source];
    if (typeof validate !== 'function' || part === undefined) continue;
    const copy = isRecord(part) ? { ...part } : part;
    const result = await (async () => validate(copy))().catch(() => false);
    if (result === false || result instanceof Error || step(result, 'error')) return undefined;
    parts[source] = result === copy ? copy : (step(result, 'value') ?? copy);
  }
  return parts;
}
