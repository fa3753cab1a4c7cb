import { expect, test } from 'vitest';
import { namesOf } from '../../../src/system-api/naming.js';
import { failure, named } from './sites.js';

const names = namesOf(named().engine);
const after = (...changes) => {
  const site = named();
  site.apply(changes);
  return namesOf(site.engine);
};

test.each(['mail', 'vm:mail', 'VM:mail', 'v1', 'vm:v1', '/v1', '/v1/', '/mail'])('%s is the VM', (typed) => {
  expect(names.pathOf(typed)).toBe('/v1');
});

test('a type tells namesakes apart', () => {
  expect(['/d1', '/c1', '/System'].map(names.path)).toEqual(['datacenter:north', 'cluster:north', 'System']);
  expect(names.pathOf('data_center:north')).toBe('/d1');
  expect(() => names.pathOf('north')).toThrow("could be DataCenter 'north' (d1) or Cluster 'north' (c1)");
});

test.each(['mail', 'vm:mail'])('beside a VM that is called %s, the id is printed', (name) => {
  expect(after({ op: 'renameObject', object: 'v2', name }).path('/v1')).toBe('v1');
});

test("a name that is another's id, or cannot be printed, gives way to the id", () => {
  for (const name of ['v2', 'a\nb']) expect(after({ op: 'renameObject', object: 'v1', name }).path('/v1')).toBe('v1');
});

test.each([
  ['mial', 'mail'],
  ['maill', 'mail'],
  ['vm:maill', 'vm:mail'],
  ['/v1x', 'v1'],
])('%s is an error, with the near miss apart', (typed, suggestion) => {
  const message = expect.not.stringContaining('mean');
  expect(() => names.pathOf(typed)).toThrow(expect.objectContaining({ code: 'unknown-object', message, suggestion }));
});

test('a user goes by sign-in name while that means one user', () => {
  for (const typed of ['kim', 'kim@internal', 'u-kim']) expect(names.subjectOf(typed)).toBe('kim@internal-authz');
  const { subjectOf } = after({ op: 'addUser', name: 'kim@internal@sso-authz' });
  expect(() => subjectOf('kim@internal')).toThrow('could be');
  expect(subjectOf('kim@internal@sso')).toBe('kim@internal@sso-authz');
});

test('groups go by name, and * is Everyone', () => {
  expect(['@ops', 'Everyone', '@Everyone', '@dev'].map(names.subjectOf)).toEqual(['@ops@corp', '*', '*', '@dev']);
  expect(names.subject('*')).toBe('Everyone');
});

test('a resource has the type object, or its own', () => {
  const resources = ['object v1', 'vm mail', 'vm v1', 'cluster north'].map((each) => each.split(' '));
  expect(resources.map(([type, id]) => names.pathOfResource(type, id))).toEqual(['/v1', '/v1', '/v1', '/c1']);
  expect(['object', 'vm', 'host', 'x'].map((type) => names.resourceAt(type, '/v1'))).toEqual([
    'v1',
    'v1',
    undefined,
    undefined,
  ]);
  expect(() => names.pathOfResource('host', 'v1')).toThrow(failure('unknown-object', "unknown host 'v1'"));
  expect(() => names.pathOfResource('clustre', 'north')).toThrow("did you mean 'cluster'");
});

test('the tree runs from System to a disk in its VM, each after its parent', () => {
  const seen = new Map();
  for (const { path, type, name, parent } of named().objects())
    seen.set(path, [...(parent ? seen.get(parent) : []), `${type} ${name}`]);
  expect(seen.get('/k1')).toEqual(['system System', 'data centre north', 'cluster north', 'VM mail', 'disk spool']);
});
