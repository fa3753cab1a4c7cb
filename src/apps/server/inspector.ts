// The inspector's page, and the config that it shows to those who may audit all permissions.

import type { FastifyInstance } from 'fastify';
import { systemOf } from '../../system-api/registry.js';
import { pageOf, securityPolicy } from '../inspector/page.js';
import { PAYLOAD_PATH, payloadOf } from '../inspector/payload.js';
import { createAuditGuard } from './audit-guard.js';
import type { Site } from './site.js';

const START = { isLive: true } as const;

/** Registers the page and its config. */
export async function inspectorRoutes(app: FastifyInstance, { site }: { site: Site }): Promise<void> {
  const { engine, replica } = site.store;
  const { requireMayAsk } = createAuditGuard(site);
  const page = pageOf(START);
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
      latest = { tag, json: JSON.stringify(payloadOf(engine, `revision ${replica.position.revision}`, withPeople)) };
    reply.type('application/json').send(latest.json);
  });
}
