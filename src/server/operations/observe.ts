import type { FastifyInstance } from 'fastify';
import { PROXMOX_BASE_PATH } from '../../api-spec/api-spec.js';
import type { Metrics } from './metrics.js';

/** Counts and logs each request. A line has no query, header or body, since each of those may hold a secret. */
export function observeRequests(app: FastifyInstance, metrics: Metrics): void {
  const logsReads = ['debug', 'trace'].includes(app.log.level);
  app.addHook('onResponse', (request, reply, done) => {
    const { method, url } = request;
    const { statusCode: status, elapsedTime } = reply;
    const route = request.is404 ? 'unknown' : `${method} ${request.routeOptions.url}`;
    metrics.countRequest(route, status, elapsedTime);

    const isOfNote = status >= 400 || (method !== 'GET' && url.startsWith(PROXMOX_BASE_PATH));
    if (isOfNote || logsReads) {
      const line = { route, status, subject: request.caller.subject, ip: request.ip, ms: Math.round(elapsedTime) };
      request.log[isOfNote ? 'info' : 'debug'](
        { ...line, params: request.is404 ? undefined : request.params },
        'request',
      );
    }
    done();
  });
}
