import type { FastifyInstance } from 'fastify';
import type { ServerContext } from '../context.js';

/** Counts and logs each request. No line has a query, header, body or refused name: each may hold a secret. */
export function observeRequests(app: FastifyInstance, { metrics, protocol }: ServerContext): void {
  const logsReads = ['debug', 'trace'].includes(app.log.level);
  app.addHook('onResponse', (request, reply, done) => {
    const { method, url } = request;
    const { statusCode: status, elapsedTime } = reply;
    const route = request.routeOptions.url ?? 'unknown';
    metrics.durations.observe({ method, route, status }, elapsedTime / 1000);

    const isNotable = status >= 400 || (method !== 'GET' && url.startsWith(protocol.basePath));
    if (isNotable || logsReads) {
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
      request.log[isNotable ? 'info' : 'debug']({ ...line, ms: Math.round(elapsedTime) }, 'request');
    }
    done();
  });
}
