// Serves one route twice, bare and guarded, on two loopback ports. `server-race.ts` starts and stops it.

import Fastify, { type FastifyInstance } from 'fastify';
import permtree from 'permtree/fastify';
import type { Size } from './estate.js';
import { worldOf } from './worlds.js';

function listen(app: FastifyInstance): Promise<string> {
  app.get<{ Params: { vmid: number } }>(
    '/vms/:vmid/status',
    {
      schema: { params: { type: 'object', properties: { vmid: { type: 'integer' } } } },
      config: { permissions: { check: ['perm', '/vms/{vmid}', ['VM.Audit']] } },
    },
    async (request) => ({ vmid: request.params.vmid, status: 'running' }),
  );
  return app.listen({ host: '127.0.0.1', port: 0 });
}

const guarded = Fastify();
await guarded.register(permtree, {
  engine: worldOf(process.argv[2] as Size).engine,
  authenticate: (request) => request.headers.from,
});
process.on('disconnect', () => process.exit());
process.send?.({ bare: await listen(Fastify()), guarded: await listen(guarded) });
