// A small multi-tenant model, with declared paths.

import { defineModel, Engine } from '../../src/index.js';

export const DEFINITION = {
  name: 'tenants',
  privileges: ['read', 'write', 'share'],
  roles: { Viewer: ['read'], Editor: ['read', 'write'], Sharer: ['read', 'share'], Owner: ['read', 'write', 'share'] },
  inheritance: 'replace',
  paths: ['/orgs/{org}/docs/{doc:uuid}', '/orgs/{org}/files/{name...}', '/tickets/{id:int}'],
  delegation: 'share',
};
export const model = defineModel(DEFINITION);

export const UUID = 'abcdef01-2345-6789-abcd-ef0123456789';
/** In Unix seconds: 2096 and 2128. */
export const [SOON, LATER] = [4e9, 5e9];

/** From `'ann Owner /orgs/a'`. */
export function entry(line, more) {
  const [subject, role, path] = line.split(' ');
  return { path, subject, role, ...more };
}
export const grant = (line, more) => ({ op: 'grant', ...entry(line, more) });
export const revoke = (line) => ({ op: 'revoke', ...entry(line) });

/** Ann, bob and eve, the group `staff` and the given entries. */
export const configOf = (lines, more) => ({
  users: ['ann', 'bob', 'eve'].map((id) => ({ id })),
  groups: [{ id: 'staff' }],
  entries: lines.map((line) => (typeof line === 'string' ? entry(line) : line)),
  ...more,
});
export const tenants = (lines, more) => new Engine(model, configOf(lines, more));

export const policy = (effect, paths, more) => ({
  id: effect,
  effect,
  subjects: ['*'],
  privileges: ['read'],
  paths,
  ...more,
});
