// The inspector's page, and the config that it shows to those who may audit all permissions.

import type { FastifyInstance } from 'fastify';
import { systemOf } from '../../system-api/registry.js';
import { renderPage, securityPolicy } from '../inspector/page.js';
import { buildPayload, PAYLOAD_PATH } from '../inspector/payload.js';
import { createAuditGuard } from './audit-guard.js';
import type { ServerContext } from './context.js';

const START = { isLive: true } as const;

/** Registers the page and its config. */
export async function inspectorRoutes(app: FastifyInstance, { server }: { server: ServerContext }): Promise<void> {
  const { engine, replica } = server.store;
  const { requireMayAsk } = createAuditGuard(server);
  const page = renderPage(START);
  const headers = {
    'content-security-policy': `${securityPolicy(START)}; frame-ancestors 'none'`,
    'x-content-type-options': 'nosniff',
  };
  let latest = { tag: '', json: '' };

  app.get('/', (_request, reply) => {
    reply.headers(headers).type('text/html; charset=utf-8').send(page);
  });

  app.get(`/${PAYLOAD_PATH}`, (request, reply) => {
    requireMayAsk(request);
    const { people } = systemOf(engine.model).audit ?? {};
    const withPeople = people?.some(({ path, privilege }) => request.caller.can(path, privilege)) ?? true;
    const tag = `"${replica.position.digest.slice(0, 16)}-${Number(withPeople)}"`;
    reply.headers({ etag: tag, 'cache-control': 'no-store' });
    if (request.headers['if-none-match'] === tag) return void reply.code(304).send();
    if (latest.tag !== tag)
      latest = { tag, json: JSON.stringify(buildPayload(engine, `revision ${replica.position.revision}`, withPeople)) };
    reply.type('application/json').send(latest.json);
  });
}
