// Who is calling: a person with a JWT, or a program with a token of the store's.

import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { TenantStore } from './model.js';

// A JWT without `groups` is refused. Read as "in no group", it would escape a group's NoAccess.
const CLAIMS = z.object({ sub: z.string(), groups: z.array(z.string()), exp: z.number() });

export async function authenticate(
  store: TenantStore,
  request: FastifyRequest,
): Promise<string | { id: string; groups: string[] } | undefined> {
  const [, basic] = /^Basic (.+)$/i.exec(request.headers.authorization ?? '') ?? [];
  if (basic) {
    const [, id = '', secret = ''] = /^(.*):(.*)$/.exec(Buffer.from(basic, 'base64').toString()) ?? [];
    return (await store.verifyToken(id, secret)) ? id : undefined;
  }
  const { data: claims } = CLAIMS.safeParse(await request.jwtVerify().catch(() => undefined));
  return claims && { id: claims.sub, groups: claims.groups };
}
