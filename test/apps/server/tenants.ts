// A server on a model that declares its paths.

import { defineModel } from '../../../src/index.js';
import { opened } from '../../support/stores.js';
import { byToken, fill, serverOn } from './servers.js';

export const DEFINITION = {
  name: 'tenants',
  privileges: ['read', 'write', 'audit'],
  roles: { Viewer: ['read'], Editor: ['read', 'write'], Auditor: ['audit'] },
  inheritance: 'replace',
  superusers: ['root'],
  paths: ['/orgs/{org}/docs/{doc:uuid}', '/orgs/{org}/files/{name...}', '/tickets/{id:int}'],
};
export const APP = byToken('app!pdp');
export const ANN = byToken('ann!own');

export const entry = (path, subject, role, expires = undefined) => ({ path, subject, role, expires });
export const question = (subject, name, type, id) => ({
  subject: typeof subject === 'string' ? { type: 'user', id: subject } : subject,
  action: { name },
  resource: { type, id },
});

/** `app` may ask about others. */
export const contentsWith = (entries) => ({
  model: defineModel(DEFINITION),
  config: {
    users: [{ id: 'root' }, { id: 'app' }, { id: 'ann' }, { id: 'bob' }, { id: 'off', enabled: false }],
    tokens: ['app!pdp', 'ann!own'].map((id) => ({ id, privsep: false })),
    groups: [{ id: 'staff' }, { id: 'contractors' }, { id: 'auditors' }],
    entries: [entry('/', 'app', 'Auditor'), entry('/', '@auditors', 'Auditor'), ...entries],
  },
});

export async function tenants(entries, options = {}, location = ':memory:') {
  const store = await fill(await opened(location), contentsWith(entries));
  const site = await serverOn(store, { audit: { path: '/', privilege: 'audit' }, ...options });
  const ask = async (name, body, headers = APP) => (await site.call(`POST /access/v1/${name}`, headers, body)).body;
  return { ...site, ask };
}
