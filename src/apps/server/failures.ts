// What a client is told when its request fails.

import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { type ErrorCode, PermtreeError } from '../../base/errors.js';
import { LIMITS } from '../../base/limits.js';
import { RequestError } from '../../guards/pipeline/request-error.js';
import { AdminError } from '../verbs/errors.js';
import type { Protocol } from './context.js';
import { type Failure, HttpError } from './http-error.js';

/** The store's own messages name its host, so they go only to the log. */
const UNAVAILABLE = 'the store is unavailable, and nothing was changed';
const STORE_FAILURES: Partial<Record<ErrorCode, string>> = {
  'corrupt-store': UNAVAILABLE,
  'newer-store': UNAVAILABLE,
  'no-store': UNAVAILABLE,
  'not-a-store': UNAVAILABLE,
  'store-unavailable': UNAVAILABLE,
  'uncertain-commit': 'the store failed while committing, and the change may or may not have been made',
};

/** Answers a failed request, in the format of the API that it was for. */
export function sendFailure(protocol: Protocol, error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const failure = toFailure(error, request);
  reply.code(failure.status);
  if (failure.retryAfter) reply.header('retry-after', failure.retryAfter);
  if (request.url.startsWith(`${protocol.basePath}/`)) {
    protocol.sendFailure(failure, request, reply);
  } else {
    if (failure.status === 401) reply.header('www-authenticate', 'Bearer realm="permtree"');
    // AuthZEN has a 400 for a body that is no JSON.
    reply.code(failure.status === 415 ? 400 : failure.status).send({ message: failure.message });
  }
}

function toFailure(error: unknown, request: FastifyRequest): Failure {
  if (error instanceof HttpError) return error;
  if (error instanceof AdminError) return error.reply;
  if (error instanceof RequestError) {
    return { status: error.reason === 'bad-userid' ? 500 : error.statusCode, message: error.message };
  }
  if (error instanceof PermtreeError) {
    if (error.code === 'stale') return { status: 503, message: error.message, retryAfter: 1 };
    request.log.error({ reqId: request.id, code: error.code }, error.message);
    const message = STORE_FAILURES[error.code];
    return message ? { status: 503, message, retryAfter: 1 } : { status: 500, message: error.message };
  }
  const { statusCode = 500, message } = error as FastifyError;
  if (statusCode === 413) return { status: 413, message: `the body is larger than ${LIMITS.bodyBytes / 2 ** 20} MiB` };
  if (statusCode >= 400 && statusCode < 500) return { status: statusCode, message };
  request.log.error({ reqId: request.id, err: error }, 'a request failed');
  return { status: 500, message: 'internal error; the log has the cause' };
}
