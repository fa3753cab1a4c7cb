import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { opened, sqlite } from '../support/stores.js';

const inSmallHeap = (program, location) =>
  spawnSync(
    process.execPath,
    [
      '--max-old-space-size=64',
      '--input-type=module',
      '--eval',
      `import { openStore } from './dist/store.js'; ${program}`,
      location,
    ],
    { encoding: 'utf8' },
  );

test('a process that has made many changes can start again in the same heap, with or without a snapshot', async () => {
  const location = await sqlite.place();
  await (await opened(location)).close();
  await sqlite.sql(location, 'CREATE TABLE first AS SELECT * FROM permtree_snapshot');
  const [{ snapshot_digest: digest }] = await sqlite.sql(location, 'SELECT snapshot_digest FROM permtree_store');
  const writing = `
    const store = await openStore(process.argv[1]);
    await store.commit([{ op: 'addUser', id: 'joe@pve' }]);
    for (let round = 1; round <= 500; round++)
      await store.commit(Array(1000).fill({ op: 'updateUser', id: 'joe@pve', comment: 'x'.repeat(100) + round }));
    await store.close();`;
  expect(inSmallHeap(writing, location)).toMatchObject({ status: 0 });
  expect(await sqlite.sql(location, 'SELECT snapshot_revision AS at FROM permtree_store')).toEqual([{ at: 501 }]);

  await sqlite.sql(
    location,
    `DELETE FROM permtree_snapshot; INSERT INTO permtree_snapshot SELECT * FROM first; DROP TABLE first;
     UPDATE permtree_store SET snapshot_revision = 0, snapshot_digest = '${digest}'`,
  );
  const reading = `
    const store = await openStore(process.argv[1], { create: false });
    console.log(store.revision, store.engine.toConfig().users[0].comment.slice(-3));`;
  expect(inSmallHeap(reading, location)).toMatchObject({ status: 0, stdout: '501 500\n' });
  // A process that may write leaves a snapshot for the next.
  await opened(location);
  expect(await sqlite.sql(location, 'SELECT snapshot_revision AS at FROM permtree_store')).toEqual([{ at: 501 }]);
});
