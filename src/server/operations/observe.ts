import type { FastifyInstance } from 'fastify';
import { PROXMOX_BASE_PATH } from '../../api-spec/api-spec.js';
import type { Metrics } from './metrics.js';

/** Counts and logs each request. A line has no query, header or body, since each of those may hold a secret. */
export function observeRequests(app: FastifyInstance, metrics: Metrics): void {
  const logsReads = ['debug', 'trace'].includes(app.log.level);
  app.addHook('onResponse', (request, reply, done) => {
    const { method, url } = request;
    const { statusCode: status, elapsedTime } = reply;
    const route = request.routeOptions.url ?? 'unknown';
    metrics.durations.add(method, route, status, elapsedTime / 1000);

    const isOfNote = status >= 400 || (method !== 'GET' && url.startsWith(PROXMOX_BASE_PATH));
    if (isOfNote || logsReads) {
      const { id: reqId, caller, ip, params, is404 } = request;
      const line = { reqId, method, route, params: is404 ? undefined : params, status, subject: caller.subject, ip };
      request.log[isOfNote ? 'info' : 'debug']({ ...line, ms: Math.round(elapsedTime) }, 'request');
    }
    done();
  });
}
