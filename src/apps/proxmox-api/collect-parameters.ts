import type { FastifyRequest } from 'fastify';
import { isRecord } from '../../base/shape.js';
import { HttpError } from '../server/http-error.js';
import { badParameters } from '../verbs/errors.js';
import type { RawValues } from '../verbs/operation.js';
import type { Parameter, Parameters } from '../verbs/parameters.js';

/** The web interface adds this to defeat caches. */
const IGNORED = '_dc';

/** All of a request's parameters, as text. Throws if the URL, query and body give one different values. */
export function collectParameters({ params, query, body = {} }: FastifyRequest, parameters: Parameters): RawValues {
  if (!isRecord(body)) throw new HttpError(400, 'the body must be a form or a JSON object');
  const given: Record<string, string> = Object.create(null);
  for (const source of [params, query, body]) {
    for (const [name, value] of Object.entries(source as object)) {
      if (value === null || name === IGNORED) continue;
      const text = toText(name, value, parameters[name]);
      if ((given[name] ?? text) !== text)
        throw badParameters({ name, problem: 'it is given twice, with conflicting values' });
      given[name] = text;
    }
  }
  return given;
}

function toText(name: string, value: unknown, parameter: Parameter | undefined): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'boolean') return `${Number(value)}`;
  if (Array.isArray(value) && parameter?.kind === 'list')
    return value.map((item) => toText(name, item, undefined)).join(',');
  throw badParameters({ name, problem: 'expected one text, number or truth value' });
}
