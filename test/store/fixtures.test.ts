// Stores that were written in format 1, with every kind of change in their logs. They are never made anew.

import { copyFileSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { matchesPassword, matchesSecret } from '../../src/store/credentials.js';
import { opened, sqlite } from '../support/stores.js';

async function copyOf(name) {
  const location = await sqlite.place();
  copyFileSync(`test/store/fixtures/${name}`, location);
  return opened(location);
}

test('a store of format 1 opens whole, and takes commits', async () => {
  const store = await copyOf('format-1.db');
  expect(store.engine.toConfig()).toEqual(JSON.parse(readFileSync('test/store/fixtures/format-1.json', 'utf8')));
  expect((await store.log()).map(({ changes }) => changes.length)).toEqual([0, 10, 11, 0, 9]);
  const { hashes } = store.replica;
  expect([...hashes.keys()].sort()).toEqual(['zoë@pve', 'zoë@pve!ci']);
  expect(await matchesPassword('format one', hashes.get('zoë@pve'))).toBe(true);
  expect(matchesSecret('00000000-0000-4000-8000-000000000001', hashes.get('zoë@pve!ci'))).toBe(true);
  expect(await store.commit([{ op: 'addGroup', id: 'new' }])).toBe(6);
});

test('so does one with a model of its own', async () => {
  const { engine } = await copyOf('format-1-own-model.db');
  expect(engine.filter('ann', ['/pages/1', '/pages/2'], 'Page.Read')).toEqual(['/pages/1']);
});
