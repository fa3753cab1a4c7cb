// The Core sub-levels of AuthZEN's certification scenario, which ask by identifiers alone, on a world with its rules.

import { expect, test } from 'vitest';
import { defineModel } from '../../../src/index.js';
import { opened } from '../../support/stores.js';
import { serverOn } from './servers.js';

const [alice, bob] = ['alice', 'bob'].map((id) => ({ type: 'user', id }));
const [read, write] = [{ name: 'read' }, { name: 'write' }];
const record = { type: 'record', id: 'record-1' };
const QUESTION = { subject: alice, action: read, resource: record };

async function decisionPoint() {
  const store = await opened(':memory:');
  await store.replace({
    model: defineModel({
      privileges: ['read', 'write', 'delete'],
      roles: { Reader: ['read'], Writer: ['read', 'write'] },
      inheritance: 'cumulative',
      superusers: ['pep'],
    }),
    config: {
      users: [{ id: 'alice' }, { id: 'bob' }],
      entries: [
        { path: '/record/record-1', subject: 'alice', role: 'Writer' },
        { path: '/record/record-1', subject: 'bob', role: 'Reader' },
      ],
    },
  });
  const { call } = await serverOn(store, { authenticate: () => 'pep' });
  return (name, body, type = 'application/json') => call(`POST /access/v1/${name}`, { 'content-type': type }, body);
}

const decisions = (...each) => ({ evaluations: each.map((decision) => ({ decision })) });

test.each([
  ['evaluation', QUESTION, { decision: true }],
  ['evaluation', { ...QUESTION, subject: bob, action: write }, { decision: false }],
  ['evaluation', { ...QUESTION, context: { time: '2030-01-07T10:00-07:00' }, later: {} }, { decision: true }],
  ['evaluation', { ...QUESTION, action: { ...read, properties: { method: 'GET' } } }, { decision: true }],
  ['evaluations', QUESTION, { decision: true }],
  ['evaluations', { ...QUESTION, evaluations: [] }, { decision: true }],
  [
    'evaluations',
    { subject: bob, resource: record, evaluations: [{ action: read }, { action: write }] },
    decisions(true, false),
  ],
  [
    'evaluations',
    { evaluations: [QUESTION, {}, { ...QUESTION, resource: { type: 'record' } }] },
    decisions(true, false, false),
  ],
  ['search/subject', { ...QUESTION, subject: { type: 'user' } }, { results: [alice, bob, { id: 'pep' }] }],
  ['search/subject', { ...QUESTION, subject: { type: 'spaceship' } }, { results: [] }],
  ['search/resource', { ...QUESTION, resource: { type: 'record' } }, { results: [record] }],
  ['search/action', { subject: alice, resource: record }, { results: [read, write] }],
  ['search/action', { subject: { type: 'user', id: 'nobody' }, resource: record }, { results: [] }],
])('%s answers %j', async (name, body, answer) => {
  expect(await (await decisionPoint())(name, body)).toMatchObject({ status: 200, body: answer });
});

test('the token alone asks for the next page', async () => {
  const ask = await decisionPoint();
  const search = { ...QUESTION, subject: { type: 'user' } };
  const { next_token: token } = (await ask('search/subject', { ...search, page: { limit: 1 } })).body.page;
  expect((await ask('search/subject', { ...search, page: { token } })).body.results).toEqual([bob]);
});

test.each([
  ['evaluation', ['subject', 'action', 'resource'], []],
  ['evaluations', ['subject', 'action', 'resource'], []],
  ['search/subject', ['action', 'resource'], ['subject']],
  ['search/resource', ['subject', 'action'], ['resource']],
  ['search/action', ['subject', 'resource'], []],
])('%s gives a 400 for a malformed request', async (name, whole, sought) => {
  const ask = await decisionPoint();
  const bodies = [...whole, ...sought].flatMap((member) => {
    const fields = sought.includes(member) ? ['type'] : Object.keys(QUESTION[member]);
    const damaged = fields.flatMap((field) => [undefined, 1].map((value) => ({ ...QUESTION[member], [field]: value })));
    return [undefined, 'text', ...damaged].map((value) => JSON.stringify({ ...QUESTION, [member]: value }));
  });
  for (const body of [...bodies, '', '{']) expect((await ask(name, body)).status, body).toBe(400);
  for (const type of ['text/plain', 'application/xml'])
    expect((await ask(name, JSON.stringify(QUESTION), type)).status, type).toBe(400);
});
