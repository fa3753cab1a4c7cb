import { join } from 'node:path';
import jwt from '@fastify/jwt';
import swagger from '@fastify/swagger';
import Fastify, { type FastifyInstance } from 'fastify';
import { jsonSchemaTransform, validatorCompiler } from 'fastify-type-provider-zod';
import permtree from 'permtree/fastify';
import { openStore } from 'permtree/store';
import { Items } from './items.js';
import { model } from './model.js';
import { accountRoutes, itemRoutes, shareRoutes } from './routes.js';
import { authenticate } from './sign-in.js';
import { type Data, settleAll } from './trees.js';

/** The API over the two databases in `directory`. It trusts JWTs that are signed with `secret`. */
export async function buildApp(directory: string, secret: string): Promise<Data & { app: FastifyInstance }> {
  const store = await openStore(join(directory, 'permissions.db'), { model, upgrade: true });
  const items = new Items(join(directory, 'items.db'));
  await settleAll({ items, store });

  const app = Fastify().setValidatorCompiler(validatorCompiler);
  app.addHook('onClose', async () => {
    await store.close();
    items.close();
  });
  await app.register(jwt, { secret, verify: { algorithms: ['HS256'] } });
  await app.register(permtree, { store, authenticate: (request) => authenticate(store, request) });
  await app.register(swagger, {
    openapi: {
      info: { title: 'Tenants', version: '1' },
      components: {
        securitySchemes: { jwt: { type: 'http', scheme: 'bearer' }, token: { type: 'http', scheme: 'basic' } },
      },
      security: [{ jwt: [] }, { token: [] }],
    },
    transform(input) {
      const { schema, url } = jsonSchemaTransform(input);
      return { url, schema: { ...schema, 'x-permissions': input.route.config?.permissions } };
    },
  });

  for (const routes of [itemRoutes, shareRoutes, accountRoutes]) await app.register(routes, { items, store });
  app.get('/openapi.json', { config: { permissions: { user: 'world' } }, schema: { security: [] } }, () =>
    app.swagger(),
  );
  return { app, items, store };
}
