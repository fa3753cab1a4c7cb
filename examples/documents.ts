// Documents in folders, under a model of their own. Run it with `npm run example:documents`.

import Fastify from 'fastify';
import { defineModel, Engine } from 'permtree';
import permtree from 'permtree/fastify';

const model = defineModel({
  privileges: ['Doc.Read', 'Doc.Write'],
  roles: { Reader: ['Doc.Read'], Editor: ['Doc.Read', 'Doc.Write'] },
  inheritance: 'replace',
});

const engine = new Engine(model, {
  users: [{ id: 'ann' }, { id: 'bob' }],
  groups: [{ id: 'staff', members: ['ann', 'bob'] }],
  entries: [
    { path: '/', subject: '@staff', role: 'Reader' },
    { path: '/handbook', subject: 'ann', role: 'Editor' },
    { path: '/payroll', subject: 'bob', role: 'NoAccess' },
  ],
});

const app = Fastify();
// This takes the caller's word for who they are. A real app checks a session or a secret.
await app.register(permtree, { engine, authenticate: (request) => request.headers.from });

app.get(
  '/:folder/:doc',
  { config: { permissions: { check: ['perm', '/{folder}/{doc}', ['Doc.Read']] } } },
  () => 'read',
);
app.put(
  '/:folder/:doc',
  { config: { permissions: { check: ['perm', '/{folder}/{doc}', ['Doc.Write']] } } },
  () => 'saved',
);

for (const [from, method, url] of [
  ['ann', 'PUT', '/handbook/intro'],
  ['bob', 'PUT', '/handbook/intro'],
  ['bob', 'GET', '/handbook/intro'],
  ['bob', 'GET', '/payroll/june'],
] as const) {
  const { statusCode } = await app.inject({ method, url, headers: { from } });
  console.log(from, method, url, statusCode);
}
console.log(engine.explain('bob', '/payroll/june', 'Doc.Read').message);
