// A reply that some hook sends before the handler's turn, as a cache does.

import type { FastifyReply, FastifyRequest } from 'fastify';
import { getProperty } from '../../base/shape.js';

/** Whether the reply stands in for the handler's. A failure, a redirect and the answer to a preflight do not. */
export function isAnswer({ method, headers }: FastifyRequest, { statusCode }: FastifyReply): boolean {
  if (method === 'OPTIONS' && headers['access-control-request-method'] !== undefined) return false;
  return statusCode < 300 || statusCode === 304;
}

/** Resets the reply for `error`. Any header could describe the object, so only those stay that let a browser read the error. */
export function withdrawReply(reply: FastifyReply, payload: unknown, error: Error): void {
  for (const name of Object.keys(reply.getHeaders())) {
    if (!/^(?:access-control-|vary$|connection$)/.test(name)) reply.removeHeader(name);
  }
  const destroy = getProperty(payload, 'destroy');
  if (typeof destroy === 'function') destroy.call(payload);
  const status = Number(getProperty(error, 'statusCode'));
  reply.code(status >= 400 && status < 600 ? status : 500);
}
