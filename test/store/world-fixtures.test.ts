// Format 2 stores that keep a world. Each is its example, with a token, a policy and some of the system's own changes in the
// log. The release that wrote them also wrote the digests. They are never made anew.

import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { shell } from '../support/cli.js';
import { opened, sqlite } from '../support/stores.js';

const RECORDED = JSON.parse(readFileSync('test/store/fixtures/format-2-systems.json', 'utf8'));
const OFFICE = { mfa: true, ip: '10.0.0.1', time: Date.UTC(2025, 0, 6, 12) };

describe.each([
  [
    'opennebula',
    '3!ci',
    'f57354bb-8031-470a-aa37-984ec74fc7f3',
    'dan /IMAGE/base MANAGE',
    { op: 'chmod', object: '/IMAGE/base', mode: '400' },
  ],
  [
    'ovirt',
    'bob@example.com!ci',
    '78535f12-1d78-4256-b754-f73ecc4d37ec',
    'cy vm:wiki DELETE_VM',
    { op: 'removePermission', principal: 'cy', role: 'UserVmManager', object: 'vm:wiki' },
  ],
  [
    'vergeos',
    'ann!ci',
    '898c4628-d5ac-4dc0-b8b1-97277a0bc507',
    'cy /vms/desk-cy read',
    { op: 'setEnabled', subject: 'cy', enabled: false },
  ],
  [
    'openidcs',
    'olga!ci',
    '16f8751d-2c92-4a91-8ff5-ec9f8b4afcfd',
    'carol vm:dev-web vm:power',
    { op: 'unshare', vm: 'dev-web', user: 'carol' },
  ],
])('format 2 of %s', (system, token, secret, question, revocation) => {
  const fixture = `test/store/fixtures/format-2-${system}.db`;

  async function placed() {
    const location = await sqlite.place();
    copyFileSync(fixture, location);
    return location;
  }

  test('opens whole, answers as before, and changes no byte', async () => {
    const location = await placed();
    const store = await opened(location);
    const { engine } = store;
    const { paths, ...recorded } = RECORDED[system];
    const answers = paths.flatMap((path) => engine.model.privileges.map((each) => engine.whoCan(path, each, OFFICE)));
    const digest = createHash('sha256').update(JSON.stringify(answers)).digest('hex');
    expect({ allowed: answers.flat().length, answers: digest }).toEqual(recorded);
    expect(await store.verifyToken(token, secret)).toBe(true);
    await store.close();
    expect(readFileSync(location).equals(readFileSync(fixture))).toBe(true);
  });

  test("keeps its names and its policy, and takes the system's own change", async () => {
    const permtree = shell(await placed());
    expect((await permtree(`check ${question} --mfa`)).status).toBe(0);
    expect((await permtree(`check ${question} --no-mfa`)).stdout).toContain("denied by policy 'no-otp'");
    expect(await permtree('apply -', JSON.stringify([revocation]))).toMatchObject({ status: 0, stderr: '' });
    expect((await permtree(`check ${question} --mfa`)).status).toBe(1);
  });
});
