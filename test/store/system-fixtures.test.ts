// Format 1 stores of the four systems that have a world, which those stores lack. Each is its example, with a token and a
// policy added. The release that wrote them also wrote the digests. They are never made anew.

import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { shell } from '../support/cli.js';
import { opened, sqlite } from '../support/stores.js';

const RECORDED = JSON.parse(readFileSync('test/store/fixtures/format-1-systems.json', 'utf8'));
const OFFICE = { mfa: true, ip: '10.0.0.1', time: Date.UTC(2025, 0, 6, 12) };

const digestOf = (data) => createHash('sha256').update(JSON.stringify(data)).digest('hex');

async function placed(system) {
  const location = await sqlite.place();
  copyFileSync(`test/store/fixtures/format-1-${system}.db`, location);
  return location;
}

describe.each([
  [
    'opennebula',
    '3!ci',
    '7909a3cd-d96c-4b79-bb19-64bc6c1e9cc7',
    'bob /VM/12 MANAGE',
    { op: 'addRule', rule: '#3 VM/* USE' },
  ],
  [
    'ovirt',
    'bob@example.com!ci',
    '6f87a113-8955-4c02-8c20-590d759978f0',
    'bob@example.com /System LOGIN',
    { op: 'removeObject', object: 'web' },
  ],
  ['vergeos', 'ann!ci', '76fec5ae-0c7e-41c7-8969-8e38d99bf4d0', 'ann /vms/7 modify', { op: 'removeUser', name: 'ann' }],
  [
    'openidcs',
    'olga!ci',
    'eab669c6-bacd-4614-b711-5b06bcebc8e4',
    'olga vm:prod-db vm:read',
    { op: 'addHost', name: 'h' },
  ],
])('format 1 of %s', (system, token, secret, question, own) => {
  test('opens whole, answers as before, and changes no byte', async () => {
    const location = await placed(system);
    const store = await opened(location);
    const { engine } = store;
    const { paths, ...recorded } = RECORDED[system];
    const answers = paths.flatMap((path) => engine.model.privileges.map((each) => engine.whoCan(path, each, OFFICE)));
    const config = digestOf(engine.toConfig());
    expect({ allowed: answers.flat().length, answers: digestOf(answers), config }).toEqual(recorded);
    expect(await store.verifyToken(token, secret)).toBe(true);
    await store.close();
    expect(readFileSync(location).equals(readFileSync(`test/store/fixtures/format-1-${system}.db`))).toBe(true);
  });

  test('takes what needs no world, and is then format 2', async () => {
    const permtree = shell(await placed(system));
    expect((await permtree(`check ${question} --no-mfa`)).stdout).toContain("denied by policy 'no-otp'");
    await permtree.ok('policy delete no-otp', `user token delete ${token.replace('!', ' ')}`);
    expect((await permtree(`check ${question} --no-mfa`)).stdout).not.toContain('no-otp');
    expect(await sqlite.sql(permtree.location, 'SELECT format FROM permtree_store')).toEqual([{ format: 2 }]);
  });

  test("refuses the system's own change until it is imported again", async () => {
    const permtree = shell(await placed(system));
    const apply = () => permtree('apply -', JSON.stringify([own]));
    expect(await apply()).toMatchObject({ status: 2, stderr: expect.stringContaining('import the export again') });
    await permtree.ok(`--model ${system} import examples/${system} --replace`);
    expect(await apply()).toMatchObject({ status: 0, stderr: '' });
    expect(await sqlite.sql(permtree.location, 'SELECT format FROM permtree_store')).toEqual([{ format: 2 }]);
  });
});

test.each([
  ['openidcs', 'user modify olga --groups role:readonly'],
  ['opennebula', 'user add 9'],
  ['vergeos', 'user add cy'],
  ['vergeos', 'user delete admin'],
])('format 1 of %s refuses `%s`, which only the world could do rightly', async (system, line) => {
  const permtree = shell(await placed(system));
  expect(await permtree(line)).toMatchObject({ status: 2, stderr: expect.stringContaining('import the export again') });
});
