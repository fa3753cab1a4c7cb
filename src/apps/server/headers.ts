// The headers that every endpoint reads and writes.

import type { FastifyInstance } from 'fastify';
import type { Store } from '../../store/store.js';
import { HttpError } from './http-error.js';

/** The reply header with the store's revision. */
export const REVISION = 'Permtree-Revision';
/** The request header with the oldest revision that may answer. */
export const MIN_REVISION = 'Permtree-Min-Revision';

/** How long a request waits for its minimum revision. */
const REVISION_TIMEOUT_MS = 2000;

/** Adds the hooks that read and write these headers. */
export function addHeaders(app: FastifyInstance, store: Store): void {
  const [revision, minRevision] = [REVISION.toLowerCase(), MIN_REVISION.toLowerCase()];
  let closing = false;

  app.addHook('onRequest', ({ headers }, _reply, done) => {
    const demanded = headers[minRevision];
    if (demanded === undefined) done();
    else if (!/^\d{1,15}$/.test(`${demanded}`)) done(new HttpError(400, `${MIN_REVISION} must be a whole number`));
    else store.waitFor(Number(demanded), { timeout: REVISION_TIMEOUT_MS }).then(() => done(), done);
  });

  app.addHook('onSend', ({ headers }, reply, _payload, done) => {
    reply.header(revision, store.revision);
    if (headers['x-request-id'] !== undefined) reply.header('x-request-id', headers['x-request-id']);
    // Otherwise a connection that was busy when the shutdown began would stay open, and delay it.
    if (closing) reply.header('connection', 'close');
    done();
  });

  app.addHook('preClose', async () => {
    closing = true;
  });
}
