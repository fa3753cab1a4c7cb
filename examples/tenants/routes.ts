// Each route declares what it takes. A list goes through the caller's scope, and a commit is made on their authority.

import { randomUUID } from 'node:crypto';
import type { FastifyPluginAsyncZod } from 'fastify-type-provider-zod';
import { type Expression, type Permissions, PermtreeError } from 'permtree';
import { z } from 'zod';
import { DOC, FOLDER, type Ids, ORG, type Privilege, ROLES } from './model.js';
import { type Data, moveFolder, removeItem } from './trees.js';

interface Level {
  readonly url: string;
  readonly path: string;
  readonly params: z.ZodType<Ids>;
}

const text = z.string().min(1).max(100);
const orgIds = z.object({ org: text });
const folderIds = orgIds.extend({ folder: z.uuid() });
const docIds = folderIds.extend({ doc: z.uuid() });

const org: Level = { url: '/orgs/:org', path: ORG, params: orgIds };
const folder: Level = { url: `${org.url}/folders/:folder`, path: FOLDER, params: folderIds };
const doc: Level = { url: `${folder.url}/docs/:doc`, path: DOC, params: docIds };

const titled = z.strictObject({ title: text });
const entry = z.strictObject({ subject: text, role: z.enum(ROLES) });
/** Unix seconds. The objects around it are strict, or a misspelt `expires` would grant for ever. */
const expires = z.int().positive().optional();

const perm = (path: string, privilege: Privilege): Expression => ['perm', path, [privilege]];

/** The options of a route that takes `privilege` on the item that its URL names. Tokens are for monitoring alone. */
function needs<Schema extends object>(privilege: Privilege, { path, params }: Level, schema?: Schema) {
  const permissions = { check: perm(path, privilege), allowtoken: privilege === 'monitor' };
  return { config: { permissions }, schema: { params, ...(schema as Schema) } };
}

export const itemRoutes: FastifyPluginAsyncZod<Data> = async (app, data) => {
  const { items } = data;
  const permissions: Permissions = {
    user: 'all',
    allowtoken: false,
    description: 'Lists those on which the caller has read.',
  };
  const querystring = z.object({
    after: z.string().default(''),
    limit: z.coerce.number().int().min(1).max(200).default(50),
  });
  for (const kind of ['org', 'folder', 'doc'] as const) {
    app.get(`/${kind}s`, { config: { permissions }, schema: { querystring } }, ({ caller, query }) => {
      const page = items.page(kind, caller.scope('read'), query);
      return { items: page, next: page[query.limit - 1]?.path };
    });
  }

  app.get(`${org.url}/usage`, needs('monitor', org), ({ caller, params }) => ({
    docs: items.countDocs(caller.scope('monitor'), items.get(params).org),
  }));

  // The server chooses each id, so a new item never has the path, or the entries, of an earlier one.
  app.post(`${org.url}/folders`, needs('write', org, { body: titled }), ({ params, body }, reply) => {
    reply.code(201);
    return items.add({ ...items.get(params), folder: randomUUID() }, body.title);
  });
  app.post(`${folder.url}/docs`, needs('write', folder, { body: titled }), ({ params, body }, reply) => {
    reply.code(201);
    return items.add({ ...items.get(params), doc: randomUUID() }, body.title);
  });

  for (const level of [folder, doc]) {
    app.get(level.url, needs('read', level), ({ params }) => items.get(params));
    app.put(level.url, needs('write', level, { body: titled }), ({ params, body }) =>
      items.retitle(params, body.title),
    );
    app.delete(level.url, needs('share', level), async ({ caller, params }, reply) => {
      await removeItem(data, caller, params);
      return reply.code(204).send();
    });
  }

  app.post(
    `${folder.url}/move`,
    {
      config: {
        permissions: { check: ['and', perm(FOLDER, 'share'), perm('/orgs/{to}', 'share')], allowtoken: false },
      },
      schema: { params: folder.params, body: z.strictObject({ to: text }) },
    },
    async ({ caller, params, body }, reply) => {
      await moveFolder(data, caller, params, body.to);
      return reply.code(204).send();
    },
  );
};

export const shareRoutes: FastifyPluginAsyncZod<Data> = async (app, { items, store }) => {
  for (const level of [org, folder, doc]) {
    const url = `${level.url}/shares`;
    app.get(url, needs('share', level), ({ caller, params }) =>
      caller.filter(store.engine.entries({ under: items.get(params).path }), 'share', ({ path }) => path),
    );
    // The row is looked up inside the commit, so that no entry lands on a path that a move has just left.
    app.put(
      url,
      needs('share', level, { body: entry.extend({ expires }) }),
      async ({ caller, params, body }, reply) => {
        await store.commit(() => [{ op: 'grant', path: items.get(params).path, ...body }], caller.authority);
        return reply.code(204).send();
      },
    );
    app.delete(url, needs('share', level, { querystring: entry }), async ({ caller, params, query }, reply) => {
      await store.commit(() => [{ op: 'revoke', path: items.get(params).path, ...query }], caller.authority);
      return reply.code(204).send();
    });
  }
};

export const accountRoutes: FastifyPluginAsyncZod<Data> = async (app, { store }) => {
  const config = { permissions: { user: 'all', allowtoken: false } } as const;

  // Groups work without this, but only a stored user can be named in a share, or have a token. A new user holds nothing
  // new, so the application adds them on its own authority.
  app.put('/me', { config }, async ({ caller }, reply) => {
    const id = caller.subject as string;
    await store.commit([{ op: 'addUser', id }], { actor: id }).catch((error: unknown) => {
      if (!(error instanceof PermtreeError && error.code === 'already-exists')) throw error;
    });
    return reply.code(204).send();
  });

  // A new token holds nothing until something is shared with it.
  const named = z.strictObject({ name: z.string().regex(/^[\w-]{1,40}$/) });
  app.post('/tokens', { config, schema: { body: named.extend({ expires }) } }, async ({ caller, body }, reply) => {
    const id = `${caller.subject}!${body.name}`;
    const { secret } = await store.createToken(id, { expires: body.expires, ...caller.authority });
    return reply.code(201).send({ id, secret });
  });
  app.delete('/tokens/:name', { config, schema: { params: named } }, async ({ caller, params }, reply) => {
    await store.commit([{ op: 'removeToken', id: `${caller.subject}!${params.name}` }], caller.authority);
    return reply.code(204).send();
  });
};
