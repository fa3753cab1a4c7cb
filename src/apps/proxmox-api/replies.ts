// Replies in Proxmox's format.

import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Failure } from '../server/http-error.js';
import { SAFE_METHODS } from '../server/sign-in/tickets.js';

/** The `proxmox-api` client accepts only this spelling. Fastify would rewrite it, unless the body is bytes. */
const CONTENT_TYPE = 'application/json;charset=UTF-8';

/** Sends a successful reply. */
export function sendData(reply: FastifyReply, data: unknown): FastifyReply {
  return send(reply, { data: data ?? null });
}

/** Sends an error. Many clients read the message from the status line, where only printable ASCII is safe. */
export function sendProxmoxFailure(failure: Failure, request: FastifyRequest, reply: FastifyReply): void {
  const { status, errors } = failure;
  const message = status === 401 ? describeUnauthenticated(request) : failure.message;
  reply.raw.statusMessage = (message.split('\n', 1)[0] ?? '').slice(0, 200).replace(/[^ -~]/g, '?');
  send(reply, { data: null, message: `${message}\n`, errors });
}

/** Clients match on these words to decide whether to sign in again. */
function describeUnauthenticated({ headers, routeOptions }: FastifyRequest): string {
  if (!headers.cookie?.includes('PVEAuthCookie=') || routeOptions.url?.endsWith('/ticket'))
    return 'authentication failure';
  const hint = SAFE_METHODS.includes(`${routeOptions.method}`)
    ? ''
    : '\nor the header CSRFPreventionToken is missing or wrong';
  return `permission denied - invalid PVE ticket${hint}`;
}

function send(reply: FastifyReply, body: object): FastifyReply {
  return reply
    .headers({ 'content-type': CONTENT_TYPE, 'cache-control': 'no-store' })
    .send(Buffer.from(JSON.stringify(body)));
}
