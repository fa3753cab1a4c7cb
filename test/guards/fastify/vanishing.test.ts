// joe may audit every VM but 101. No way of naming it may leave the check without its parameter.

import multipart from '@fastify/multipart';
import { validatorCompiler } from 'fastify-type-provider-zod';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { permtree } from '../../support/cli.js';
import { AUDIT, auditedApp, bareApp, guard, needs, object, ran, status, vms } from './apps.js';

const withZod = (schema) => ({ ...needs(AUDIT, schema), validatorCompiler });
const withZod3 = (schema) => ({
  ...needs(AUDIT, schema),
  validatorCompiler:
    ({ schema }) =>
    (data) => {
      const { data: value, error } = schema.safeParse(data);
      return { value, error };
    },
});
const renamed = z.object({ vmid: z.string() }).transform(({ vmid }) => ({ id: vmid }));

describe('a parameter that validation takes away is checked as it came', () => {
  test.each([
    ['stripped', needs(AUDIT, { params: { ...object({ disk: {} }), additionalProperties: false } })],
    ['renamed', withZod({ params: renamed })],
  ])('%s in the URL', async (_, options) => {
    const app = await auditedApp();
    app.get('/vms/:vmid/:disk', options, ran);
    expect(await status(app, 'GET /vms/100/d', 'GET /vms/101/d', 'GET /vms/0101/d')).toEqual([200, 403, 403]);
  });

  test('renamed in the query or the body', async () => {
    const app = await auditedApp();
    app.get('/', withZod({ querystring: renamed }), ran).post('/', withZod({ body: renamed }), ran);
    expect(await status(app, 'GET /?vmid=100', 'GET /?vmid=101')).toEqual([200, 403]);
    expect(await status(app, ['POST /', { vmid: '100' }], ['POST /', { vmid: '101' }])).toEqual([200, 403]);
  });

  test('removed by a hook', async () => {
    const app = await auditedApp();
    const preValidation = async ({ body }) => void delete body.vmid;
    app.post('/', { ...needs(AUDIT, { body: object({ vmid: {} }) }), preValidation }, ran);
    expect(await status(app, ['POST /', { vmid: 100 }], ['POST /', { vmid: 101 }])).toEqual([200, 403]);
  });

  test('renamed in the body, it must still agree with the URL', async () => {
    const app = await auditedApp();
    app.post('/:vmid', withZod({ body: renamed }), ran);
    expect(await status(app, ['POST /100', { vmid: '100' }], ['POST /100', { vmid: '101' }])).toEqual([200, 400]);
  });

  test('an optional one that the handler never sees opens nothing', async () => {
    const app = await auditedApp();
    const body = z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('one'), vmid: z.number() }),
      z.object({ kind: z.literal('all') }),
    ]);
    const check = ['or', ['perm', '/', ['Sys.Audit']], [...AUDIT.check, 'require_param', 'vmid']];
    app.post('/', { ...needs({ check }, { body }), validatorCompiler }, ran);
    const calls = ['one', 'all'].map((kind) => ['POST /', { kind, vmid: 100 }]);
    expect(await status(app, ...calls)).toEqual([200, 403]);
  });
});

test('an empty parameter is refused, and so is a required one that is missing', async () => {
  const app = await auditedApp();
  const optional = object({ vmid: {} });
  app.get('/vms/:vmid/:disk', needs(AUDIT), ran).get('/', needs(AUDIT, { querystring: optional }), ran);
  app.post('/', needs(AUDIT, { body: optional }), ran);
  app.put('/', { ...needs(AUDIT, { body: { ...optional, required: ['vmid'] } }), attachValidation: true }, ran);
  const refused = ['GET /vms//x', 'GET /?vmid=', ['POST /', { vmid: '' }], ['POST /', { vmid: null }], ['PUT /', {}]];
  expect(await status(app, ...refused)).toEqual([403, 403, 403, 403, 403]);
  expect((await app.inject('/vms//x')).json().message).toContain("parameter 'vmid' is missing or empty");
  expect(await status(app, 'GET /', ['POST /', {}])).toEqual([200, 200]);
});

describe.each([
  ['Zod 4', z, withZod],
  ['Zod 3', z3, withZod3],
])('%s', (_, z, options) => {
  const vm = z.object({ kind: z.literal('vm'), vmid: z.number() });
  const other = z.object({ kind: z.literal('other') });
  test.each([
    ['discriminatedUnion', z.discriminatedUnion('kind', [vm, other]), true],
    ['union', vm.or(other), true],
    ['and', z.object({}).and(vm), undefined],
    ['optional', vm.optional(), true],
    ['readonly', vm.readonly(), undefined],
    ['refine', vm.refine(() => true), undefined],
    ['preprocess', z.preprocess((body) => body, vm), undefined],
    ['brand', vm.brand('vm'), undefined],
    ['lazy', z.lazy(() => vm), undefined],
    ['partial', vm.partial(), true],
  ])('a body with %s', async (_, body, optional) => {
    const app = await auditedApp();
    app.post('/', options({ body }), ran);
    const calls = [100, 101].map((vmid) => ['POST /', { kind: 'vm', vmid }]);
    expect(await status(app, ...calls)).toEqual([200, 403]);
    expect(app.permtree.toSpec().endpoints[0].parameters.vmid.optional).toBe(optional);
  });
});

test("another library's schema is read as Standard JSON Schema, or start-up says that it cannot be", async () => {
  const start = async (standard) => {
    const app = await auditedApp();
    app.post('/', { ...needs(AUDIT, { body: { '~standard': standard } }), validatorCompiler: () => () => true }, ran);
    return status(app, ['POST /', { vmid: 100 }], ['POST /', { vmid: 101 }]);
  };
  expect(await start({ jsonSchema: { input: () => object({ vmid: {} }) } })).toEqual([200, 403]);
  await expect(start({})).rejects.toThrow('permtree cannot read its body schema');
});

test('a wildcard is checked as {*}, here and from its spec', async () => {
  const app = await auditedApp();
  app.get('/files/*', needs({ check: ['perm', '/vms/{*}', ['VM.Audit']] }), ran);
  const rests = ['100/a/b', '101/a/b', '101', '0101/a', '100%2F..%2F101', '100//a', ''];
  expect(await status(app, ...rests.map((rest) => `GET /files/${rest}`))).toEqual([200, 403, 403, 403, 403, 403, 403]);
  const ask = (url) =>
    permtree(
      ['--config', 'examples/user.cfg', 'check-call', '--api', '-', 'dev1@pve', 'GET', url],
      JSON.stringify(app.permtree.toSpec()),
    );
  expect((await ask('/files/101/a')).stdout).toContain('lacks VM.Audit on /vms/101/a');
});

describe.each(['before', 'after'])('with @fastify/multipart registered %s the guard', (order) => {
  const field = z.object({ vmid: z.object({ value: z.string() }) });
  test.each([
    [true, needs(AUDIT, { body: object({ vmid: {} }) })],
    [true, withZod({ body: field })],
    [true, withZod({ body: field.partial().transform(({ vmid }) => ({ id: vmid?.value })) })],
    ['keyValues', needs(AUDIT, { body: object({ vmid: {} }) })],
  ])('a field is checked by its value: %#', async (attachFieldsToBody, options) => {
    const app = bareApp();
    if (order === 'before') await app.register(multipart, { attachFieldsToBody });
    await guard(app, { engine: vms(), authenticate: () => 'joe@pve' });
    if (order === 'after') await app.register(multipart, { attachFieldsToBody });
    app.post('/', options, ran);
    const form = (...values) => {
      const body = new FormData();
      for (const value of values) body.append('vmid', value);
      return ['POST /', body];
    };
    expect(await status(app, form('100'), form('101'))).toEqual([200, 403]);
    const forged = ['POST /', { vmid: { type: 'field', value: '100' } }];
    for (const refused of await status(app, form('100', '101'), form(new Blob(['100'])), forged)) {
      expect([400, 403]).toContain(refused);
    }
  });
});
