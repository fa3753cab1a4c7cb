import { describe, expect, test } from 'vitest';
import { segment } from '../../../src/index.js';
import { entry, question, tenants } from './tenants.js';

const UUID = '7240d0db-8ff0-41ec-98b2-34a096273b92';
const TEXTS = [
  'Müller & Co',
  'a/b',
  'a~2Fb',
  '..',
  '.',
  ' ',
  '*',
  '{org}',
  '"a"',
  '日本',
  '🙂',
  '\0',
  '\ud800',
  '\ud801',
];
const ENTRIES = [
  entry('/', 'ann', 'Viewer'),
  entry('/tickets/7', 'ann', 'NoAccess'),
  entry(`/orgs/acme/docs/${UUID}`, 'ann', 'NoAccess'),
  entry(`/orgs/acme/docs/${UUID}`, 'bob', 'Viewer'),
  entry(`/orgs/acme/files/${segment('Q1 plans')}`, 'ann', 'NoAccess'),
  entry(`/orgs/acme/files/${segment('Q1 plans')}/${segment('für alle.txt')}`, 'bob', 'Viewer'),
];
const ids = ({ results }) => results.map(({ id }) => id);

describe('evaluation', () => {
  test.each([
    ['ann', 'tickets', '8', true],
    ['ann', 'tickets', '7', false],
    ['ann', 'orgs/acme/docs', UUID.toUpperCase(), false],
    ['bob', 'orgs/acme/docs', UUID.toUpperCase(), true],
    ['ann', 'path', `/orgs/acme/docs/${UUID.toUpperCase()}`, false],
    ['ann', 'orgs/acme/files', 'Q2 plans/a.txt', true],
    ['ann', 'orgs/acme/files', 'Q1 plans/a.txt', false],
    ['bob', 'orgs/acme/files', 'Q1 plans/für alle.txt', true],
    ['bob', 'orgs/acme/files/Q1~20plans', 'für alle.txt', true],
  ])('%s on %s %s gives %s', async (user, type, id, decision) => {
    const { ask } = await tenants(ENTRIES);
    expect(await ask('evaluation', question(user, 'read', type, id))).toEqual({ decision });
  });

  test.each([
    ['ticket', '7', "did you mean 'tickets'?"],
    ['path', '/ticket/7', "did you mean 'tickets'?"],
    ['tickets', '007', 'a number in plain decimal'],
    ['tickets', '7/', 'a number in plain decimal'],
    ['tickets/8', 'x', 'nothing below /tickets/8'],
    ['orgs/acme/docs', UUID.replaceAll('-', ''), 'a UUID'],
    ['orgs', '', 'empty'],
    ['', 'orgs', 'empty'],
    ['orgs', 'ü'.repeat(400), 'longer than'],
    ['orgs/acme/files', 'x/../Q1 plans', "'..'"],
    ['orgs/acme/files', '/Q1 plans', 'empty'],
    ['orgs/Müller/files', 'a', 'segment()'],
    ['path', '/orgs/~61cme', 'segment() did not write'],
  ])('%j %j does not inherit from /, and the cause is given', async (type, id, cause) => {
    const { ask } = await tenants(ENTRIES);
    expect(await ask('evaluation', question('ann', 'read', type, id))).toEqual({
      decision: false,
      context: { error: { status: 404, message: expect.stringContaining(cause) } },
    });
  });

  test('an id is any text, and names only its own object', async () => {
    for (const granted of TEXTS) {
      const { ask } = await tenants([entry(`/orgs/${segment(granted)}`, 'ann', 'Viewer')]);
      const evaluations = TEXTS.map((id) => question('ann', 'read', 'orgs', id));
      expect((await ask('evaluations', { evaluations })).evaluations).toEqual(
        TEXTS.map((id) => ({ decision: id === granted })),
      );
    }
  });
});

describe('a resource search', () => {
  test('gives each id as its text, once, across pages', async () => {
    const { ask } = await tenants(TEXTS.map((text) => entry(`/orgs/${segment(text)}`, 'ann', 'Viewer')));
    const found = [];
    let token = '';
    do {
      const reply = await ask('search/resource', { ...question('ann', 'read', 'orgs'), page: { limit: 1, token } });
      found.push(...ids(reply));
      token = reply.page.next_token;
    } while (token !== '' && found.length <= TEXTS.length);
    expect(found.toSorted()).toEqual(TEXTS.toSorted());
  });

  test.each([
    ['orgs/acme/files', ['Q1 plans/für alle.txt']],
    ['orgs/acme/docs', [UUID]],
    ['path', [`/orgs/acme/docs/${UUID}`, '/orgs/acme/files/Q1~20plans/f~FCr~20alle.txt']],
  ])('of %s gives ids that an evaluation takes', async (type, expected) => {
    const { ask } = await tenants(ENTRIES);
    expect(ids(await ask('search/resource', question('bob', 'read', type)))).toEqual(expected);
  });

  test.each([
    ['/tickets', 'tickets', true],
    ['/tickets/7', 'tickets', undefined],
    ['/orgs/acme', 'orgs/acme/docs', true],
    ['/orgs/acme', 'orgs/acme/files', true],
    ['/orgs/acme', 'orgs/acme', true],
    ['/orgs/acme', 'orgs', undefined],
    ['/orgs/acme', 'orgs/other/docs', undefined],
    ['/orgs/acme', 'path', true],
    ['/orgs/acme/docs', 'orgs/acme', undefined],
    ['/orgs/acme/docs', 'path', true],
    ['/tickets/7', 'path', undefined],
  ])('with a role on %s, for the type %s, has also_unlisted %s', async (path, type, also) => {
    const { ask } = await tenants([entry(path, 'ann', 'Viewer')]);
    const { context } = await ask('search/resource', question('ann', 'read', type));
    expect(context).toEqual(also && { also_unlisted: true });
  });

  test.each([
    ['read', 'ticket', "did you mean 'tickets'?"],
    ['reed', 'orgs/other/docs', "did you mean 'read'?"],
  ])('for %s on %s says what is misspelt', async (action, type, cause) => {
    const { results, context } = await (await tenants(ENTRIES)).ask('search/resource', question('ann', action, type));
    expect([results, context.error.message]).toEqual([[], expect.stringContaining(cause)]);
  });

  test('does not take a file that no id can name for a mistake in the question', async () => {
    const { ask } = await tenants([entry(`/orgs/acme/files/${segment('..')}`, 'bob', 'Viewer')]);
    expect(await ask('search/resource', question('ann', 'read', 'orgs/acme/files'))).toEqual({
      page: { next_token: '', count: 0 },
      results: [],
    });
  });
});
