// The working group's interop vectors. Each world is built from its scenario's rules, and never from the answers.

import { expect, test } from 'vitest';
import { defineModel, segment } from '../../src/index.js';
import { byToken, fill, serverOn } from '../apps/server/servers.js';
import { opened } from '../support/stores.js';
import { recorded } from './recorded.js';

const vectors = (name) => recorded(`authzen/${name}.json`);
const entry = (path, subject, role) => ({ path, subject, role });
const subjectsIn = ({ evaluation }) => [...new Set(evaluation.map(({ request }) => request.subject.id))];

/** Serves a world on loopback, and asks it as a token that holds nothing but the right to ask. */
async function served({ roles, paths }, { users, groups = [], entries }) {
  const model = defineModel({
    privileges: ['ask', ...new Set(Object.values(roles).flat())],
    roles: { ...roles, Asker: ['ask'] },
    inheritance: 'cumulative',
    paths: [...paths, '/decisions'],
  });
  const config = {
    users: ['gateway', ...users].map((id) => ({ id })),
    tokens: [{ id: 'gateway!pep', privsep: false }],
    groups,
    entries: [entry('/decisions', 'gateway', 'Asker'), ...entries],
  };
  const store = await fill(await opened(':memory:'), { model, config });
  const { app } = await serverOn(store, { audit: { path: '/decisions', privilege: 'ask' } });
  const url = await app.listen({ host: '127.0.0.1', port: 0 });
  const headers = { ...byToken('gateway!pep'), 'content-type': 'application/json' };
  return async (endpoint, request) => {
    const body = JSON.stringify(request);
    const reply = await fetch(`${url}/access/v1/${endpoint}`, { method: 'POST', headers, body });
    expect(reply.status, body).toBe(200);
    return reply.json();
  };
}

/** The whole reply is compared, so that a question which could not be put does not pass for a denial. */
async function expectDecisions(ask, evaluation) {
  for (const { request, expected } of evaluation)
    expect(await ask('evaluation', request), JSON.stringify(request)).toEqual({ decision: expected });
}

/** Owners may do all to a record, and its department may view it. A manager may view all, and edit in their department. */
function records() {
  const [users, all] = [vectors('search-users'), vectors('search-records')];
  const managers = users.filter(({ role }) => role === 'manager');
  const idsIn = (department, people) => people.filter((each) => each.department === department).map(({ id }) => id);
  return served(
    {
      roles: { Viewer: ['view'], Editor: ['edit'], Owner: ['view', 'edit', 'delete'] },
      paths: ['/record/{id:int}'],
    },
    {
      users: users.map(({ id }) => id),
      groups: [...new Set(all.map(({ department }) => department))].map((id) => ({ id, members: idsIn(id, users) })),
      entries: [
        ...managers.map(({ id }) => entry('/record', id, 'Viewer')),
        ...all.flatMap(({ id, owner, department }) => [
          entry(`/record/${id}`, owner, 'Owner'),
          entry(`/record/${id}`, `@${department}`, 'Viewer'),
          ...idsIn(department, managers).map((manager) => entry(`/record/${id}`, manager, 'Editor')),
        ]),
      ],
    },
  );
}

test.each([
  ['subject', 60],
  ['resource', 18],
  ['action', 120],
])('every %s search', async (kind, count) => {
  const [ask, { evaluation }] = [await records(), vectors(`search-${kind}`)];
  // AuthZEN gives results no order.
  const inOrder = (results) => results.toSorted((a, b) => (a.id ?? a.name).localeCompare(b.id ?? b.name));
  expect(evaluation).toHaveLength(count);
  for (const { request, expected } of evaluation) {
    const { results, page, context } = await ask(`search/${kind}`, request);
    expect([inOrder(results), page.next_token, context?.error], JSON.stringify(request)).toEqual([
      inOrder(expected.results),
      '',
      undefined,
    ]);
  }
});

test('every evaluation and batch of the todo application', async () => {
  const todo = vectors('todo');
  const users = subjectsIn(todo);
  const [admin, ...others] = users;
  const editors = others.slice(0, 2);
  // A todo names its owner by address. The last user whom a subject looks up is that subject.
  const lookups = todo.evaluation.map(({ request }) => request).filter(({ resource }) => resource.type === 'user');
  const addresses = users.map((user) => lookups.findLast(({ subject }) => subject.id === user).resource.id);
  const owned = todo.evaluation.flatMap(({ request: { resource } }) => {
    const owner = users[addresses.indexOf(resource.properties?.ownerID)];
    return editors.includes(owner) ? [entry(`/todo/${segment(resource.id)}`, owner, 'Owner')] : [];
  });
  const ask = await served(
    {
      roles: {
        Reader: ['can_read_user', 'can_read_todos'],
        Creator: ['can_create_todo'],
        Owner: ['can_update_todo', 'can_delete_todo'],
      },
      paths: ['/user/{address}', '/todo/{id}'],
    },
    {
      users,
      entries: [
        ...users.map((user) => entry('/', user, 'Reader')),
        ...[admin, ...editors].map((user) => entry('/todo', user, 'Creator')),
        entry('/todo', admin, 'Owner'),
        ...new Map(owned.map((each) => [each.path, each])).values(),
      ],
    },
  );
  expect([todo.evaluation.length, todo.evaluations.length]).toEqual([40, 3]);
  await expectDecisions(ask, todo.evaluation);
  for (const { request, expected } of todo.evaluations)
    expect(await ask('evaluations', request), JSON.stringify(request)).toEqual({ evaluations: expected });
});

test('every evaluation of the API gateway', async () => {
  const gateway = vectors('gateway');
  const users = subjectsIn(gateway);
  const ask = await served(
    { roles: { Reader: ['GET'], Writer: ['GET', 'POST', 'PUT', 'DELETE'] }, paths: ['/route/{route}'] },
    { users, entries: users.map((user, at) => entry('/route', user, at < 3 ? 'Writer' : 'Reader')) },
  );
  expect(gateway.evaluation).toHaveLength(25);
  await expectDecisions(ask, gateway.evaluation);
});
