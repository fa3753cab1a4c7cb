import type { Context } from 'hono';
import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { PermtreeError } from '../../base/errors.js';

interface WithStatus {
  readonly statusCode?: ContentfulStatusCode;
  readonly headers?: Record<string, string>;
}

/** Undefined unless `error` is one of ours that has a status. Hono's error handlers know only its own `HTTPException`. */
export function createErrorReply(context: Context, error: Error): Response | undefined {
  if (!(error instanceof PermtreeError)) return undefined;
  const { statusCode, headers, code, message }: PermtreeError & WithStatus = error;
  return statusCode && context.json({ statusCode, code, message }, statusCode, headers);
}
