import { PermtreeError } from '../../base/errors.js';
import type { Missing, Refusal } from '../../core/index.js';

/** A refused request. The framework's error handler, or yours, turns it into the reply. */
export class RequestError extends PermtreeError {
  readonly statusCode: 400 | 401 | 403;
  readonly reason: Refusal['reason'];
  readonly missing: readonly Missing[];

  constructor({ reason, message, missing }: Refusal) {
    super(reason === 'unauthenticated' || reason === 'conflicting-parameters' ? reason : 'forbidden', message);
    this.statusCode = reason === 'unauthenticated' ? 401 : reason === 'conflicting-parameters' ? 400 : 403;
    this.reason = reason;
    this.missing = missing;
  }
}

/** No decision was made, because the store may have missed a revoke. */
export class StaleError extends PermtreeError {
  readonly statusCode = 503;
  readonly headers = { 'retry-after': '1' };

  constructor() {
    super('stale', 'the permission store cannot confirm that it is current');
  }
}

/** The frameworks take `next(undefined)` for success, so whatever was thrown must become an error. */
export function asError(thrown: unknown): Error {
  if (typeof thrown === 'object' && thrown !== null) return thrown as Error;
  return new Error('the request could not be authorized', { cause: thrown });
}
