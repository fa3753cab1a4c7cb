import type { FastifyInstance } from 'fastify';
import { PROXMOX_BASE_PATH } from '../../api-spec/api-spec.js';
import type { Metrics } from './metrics.js';

/** Counts and logs each request. No line has a query, header, body or refused name: each may hold a secret. */
export function observeRequests(app: FastifyInstance, metrics: Metrics): void {
  const logsReads = ['debug', 'trace'].includes(app.log.level);
  app.addHook('onResponse', (request, reply, done) => {
    const { method, url } = request;
    const { statusCode: status, elapsedTime } = reply;
    const route = request.routeOptions.url ?? 'unknown';
    metrics.durations.add(method, route, status, elapsedTime / 1000);

    const isOfNote = status >= 400 || (method !== 'GET' && url.startsWith(PROXMOX_BASE_PATH));
    if (isOfNote || logsReads) {
      const { id: reqId, caller, ip, params } = request;
      const line = {
        reqId,
        method,
        route,
        params: status < 400 ? params : undefined,
        status,
        subject: caller.subject,
        ip,
      };
      request.log[isOfNote ? 'info' : 'debug']({ ...line, ms: Math.round(elapsedTime) }, 'request');
    }
    done();
  });
}
