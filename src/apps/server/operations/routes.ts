import type { FastifyInstance } from 'fastify';
import { isUpgradeOf } from '../../../core/index.js';
import type { ServerContext } from '../context.js';
import { buildOpenApi } from './openapi.js';

/** The routes for health, readiness, metrics and OpenAPI. */
export async function operationsRoutes(app: FastifyInstance, { server }: { server: ServerContext }): Promise<void> {
  const { store, metrics } = server;
  const { model } = store.engine;

  app.get('/healthz', () => ({ status: 'alive' }));
  app.get('/readyz', (_request, reply) => {
    const status = store.stale
      ? 'stale'
      : isUpgradeOf(store.engine.model, model)
        ? 'ready'
        : 'restart for the new model';
    reply.code(status === 'ready' ? 200 : 503).send({ status, revision: store.revision });
  });
  app.get('/metrics', async (_request, reply) => reply.type(metrics.contentType).send(await metrics.render()));
  app.get('/openapi.json', () => buildOpenApi(server));
}
