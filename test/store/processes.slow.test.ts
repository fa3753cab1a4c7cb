import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { onEachDatabase, opened, sqlite } from '../support/stores.js';

function startWriter(location, prefix, count) {
  const child = spawn(process.execPath, ['test/store/writer.mjs', location, prefix, `${count}`], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => child.kill('SIGKILL'));
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  const ended = once(child, 'close').then(([status]) => ({ status, acknowledged: output.split('\n').slice(0, -1) }));
  return { child, ended, committing: once(child.stdout, 'data') };
}

/** Each commit is there whole or not at all, and has one revision. */
async function expectToHold(store, acknowledged) {
  const { users, entries } = store.engine.toConfig();
  const ids = users.map(({ id }) => id).filter((id) => id !== 'root@pam');
  expect(ids).toEqual(expect.arrayContaining(acknowledged));
  expect([entries.length, store.revision, (await store.log()).length]).toEqual([
    ids.length * 3,
    ids.length,
    ids.length,
  ]);
}

onEachDatabase(({ place }) => {
  test('writers that start together on no store lose nothing', async () => {
    const location = await place();
    const results = await Promise.all(['a', 'b', 'c', 'd'].map((prefix) => startWriter(location, prefix, 25).ended));
    expect(results.map(({ status }) => status)).toEqual([0, 0, 0, 0]);
    const store = await opened(location);
    expect(store.revision).toBe(100);
    await expectToHold(
      store,
      results.flatMap(({ acknowledged }) => acknowledged),
    );
  });

  test('writers that are killed while they commit lose nothing that was acknowledged', async () => {
    const location = await place();
    const follower = await opened(location);
    const acknowledged = [];
    for (let round = 0; round < 5; round++) {
      const writers = ['a', 'b', 'c'].map((name) => startWriter(location, name + round, 2000));
      await Promise.any(writers.map(({ committing }) => committing));
      for (const { child, ended } of writers) {
        await sleep(Math.random() * 30);
        child.kill('SIGKILL');
        acknowledged.push(...(await ended).acknowledged);
      }
    }
    expect(acknowledged.length).toBeGreaterThanOrEqual(5);
    // It takes the lock, and so comes after whatever the server was still finishing for the dead.
    await follower.commit([]);
    await expectToHold(follower, acknowledged);
    await expectToHold(await opened(location), acknowledged);
  });
});

test('a SQLite writer that is killed with its journal open leaves a sound store', async () => {
  const location = await sqlite.place();
  const { child, ended, committing } = startWriter(location, 'a', 2000);
  await committing;
  for (let tries = 0; tries < 1000; tries++) {
    child.kill('SIGSTOP');
    await sleep(20);
    if (existsSync(`${location}-journal`)) break;
    child.kill('SIGCONT');
    await sleep(Math.random() * 3);
  }
  child.kill('SIGKILL');
  const { acknowledged } = await ended;
  expect(existsSync(`${location}-journal`)).toBe(true);
  await expectToHold(await opened(location, { create: false }), acknowledged);
});
