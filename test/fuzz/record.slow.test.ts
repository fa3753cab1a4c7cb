import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseCall } from '../../src/analysis/calls/lines.js';
import { builtInSpec } from '../../src/api-spec/packaged.js';
import { Router } from '../../src/api-spec/router.js';
import { openBody } from '../../src/systems/proxmox/record/body.js';
import { isCall, parseRequest, scrubbedLine } from '../../src/systems/proxmox/record/call.js';
import { callLine } from '../../src/systems/proxmox/record/line.js';
import { NOTHING } from '../../src/systems/proxmox/record/parameters.js';
import { findOwnTask } from '../../src/systems/proxmox/record/tasks.js';
import { damaged, fuzz } from './fuzz.js';

const router = new Router(builtInSpec());
const CONFIG = '/api2/json/nodes/n1/qemu/100/config';
const ONE_LINE = /^[ -~]+$/;
const MULTIPART = 'multipart/form-data; boundary=edge';

/** No name can hold it, so it shows even where damage has moved a secret into a name's place. */
const SECRET = '~~~~';
const part = (disposition, value) => `--edge\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${value}\r\n`;

/** The line of a call with `body`, which arrives in pieces of `size` bytes and must leave as it came. */
async function recorded(type, body, size = 1000) {
  const bytes = Buffer.from(body);
  const step = Math.max(size, Math.ceil(bytes.length / 500));
  const pieces = Array.from({ length: Math.ceil(bytes.length / step) }, (_, at) =>
    bytes.subarray(at * step, (at + 1) * step),
  );
  const source = Readable.from(pieces, { objectMode: false });
  const opened = await openBody(source, { 'content-type': type, 'transfer-encoding': 'chunked' });
  expect((await buffer(opened.stream)).equals(bytes)).toBe(true);
  await turn();
  const call = parseRequest(router, 'PUT', CONFIG, opened.params());
  return { line: scrubbedLine(call), isWhole: call.isWhole };
}

test.each([
  ['application/x-www-form-urlencoded', `cipassword=${SECRET}&sshkeys=${SECRET}&memory=512`, ['&a=', '%7E', '&&']],
  ['application/json', `{"cipassword":"${SECRET}","sshkeys":["${SECRET}"],"onboot":true}`, ['null', '{}', '"a":1,']],
  [
    MULTIPART,
    `${part('name="content"', SECRET)}${part(`name="filename"; filename="${SECRET}"`, SECRET)}--edge--\r\n`,
    ['--edge', '\r\n--edge\r\n', '\r\n--edge--', '\r\n\r\n', '; name=', "; name*=utf-8''"],
  ],
])('a damaged body of %s passes unchanged, and its line has no secret', (type, sample, words) =>
  fuzz(fc.tuple(damaged([sample], words), fc.constantFrom(1, 7, 1000)), 700, async ([body, size]) => {
    const { line, isWhole } = await recorded(type, body, size);
    expect(line).toMatch(ONE_LINE);
    expect(line).not.toMatch(/~|%7E/i);
    expect(router.match('PUT', parseCall(line).url, parseCall(line).params).params.vmid).toBe('100');
    return isWhole;
  }),
);

test('a damaged content type breaks nothing', () =>
  fuzz(damaged([MULTIPART], ['; boundary=', '"', '; charset=']), 500, async (type) => {
    const { line, isWhole } = await recorded(type, `${part('name="content"', SECRET)}--edge--\r\n`);
    expect(line).not.toMatch(/~|%7E/i);
    return isWhole;
  }));

test('any values come back from their line', () => {
  const value = damaged(['', 'a b', `"a" 'b'`, 'a [b] "GET /c" 200 d', 'fast:8,media=cdrom'], [' a=', '\n#: ']);
  const name = fc.constantFrom('a', 'net0', 'ha-managed', '__proto__', 'constructor', '0');
  const params = fc.array(fc.tuple(name, fc.oneof(value, fc.array(value, { minLength: 2, maxLength: 3 }))));
  return fuzz(params, 1000, (pairs) => {
    const line = callLine('POST', '/api2/json/access/users', Object.fromEntries(pairs));
    expect(line).toMatch(ONE_LINE);
    const { method, url, params } = parseCall(line);
    const sorted = (record) => Object.entries(record).sort(([a], [b]) => a.localeCompare(b));
    const encodable = (text) => (Array.isArray(text) ? text.map(encodable) : text.toWellFormed());
    expect(sorted(router.match(method, url, params).params)).toEqual(
      sorted(Object.fromEntries(pairs)).map(([name, text]) => [name, encodable(text)]),
    );
    return url.includes('?');
  });
});

test("a damaged URL gives one call, with no secret of its query, and no other's task as one's own", () => {
  const paths = [CONFIG, '/api2/extjs/nodes/n1/tasks/UPID%3An1%3A1%3A2%3A3%3Aqmstart%3A100%3Aci%40pve%3A/log'];
  return fuzz(damaged(paths, ['%3F', '%0A', ':root@pam:'], 2), 1000, (path) => {
    const target = Buffer.from(`${path}?cipassword=${SECRET}`).toString('latin1');
    if (!isCall('PUT', target)) return false;
    const call = parseRequest(router, 'PUT', target, NOTHING);
    const line = scrubbedLine(call);
    expect(line).toMatch(ONE_LINE);
    expect(line).not.toMatch(/~~|%7E%7E/i);
    expect(parseCall(line)).toMatchObject({ method: 'PUT', url: expect.stringMatching(/^\/api2\/json/) });
    const task = findOwnTask(call.path, { cookie: 'PVEAuthCookie=PVE:ci@pve:1::a' });
    if (task !== undefined) expect(task).toMatch(/^UPID:[!-~]*:ci@pve:$/);
    return true;
  });
});
