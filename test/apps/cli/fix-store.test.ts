import { expect, test } from 'vitest';
import { permtree, shell } from '../../support/cli.js';
import { sqlite } from '../../support/stores.js';

test('a fix that would run on another store than the one that was asked about says so', async () => {
  const own = shell(await sqlite.place());
  await own.ok('import examples/wiki.yaml', 'user add newcomer');
  const [privilege] = (await own.json('role list')).flatMap(({ privs }) => privs.split(',').filter(Boolean));
  const question = ['explain', 'newcomer', '/elsewhere', privilege];

  const named = await permtree(['--store', own.location, ...question]);
  expect(named.stdout).toContain('permtree acl modify /elsewhere');
  expect(named.stderr).toContain('give these permtree commands the same --store');
  expect(await own(question.join(' '))).toMatchObject({ stdout: named.stdout, stderr: '' });
});
