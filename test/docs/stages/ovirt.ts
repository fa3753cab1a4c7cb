// oVirt's REST API on loopback, with the replies of examples/ovirt/export.json, for the page's export script.

import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { parseRestExport } from '../../../src/systems/ovirt/index.js';

const EXAMPLE = 'examples/ovirt/export.json';
const ROOT = '/ovirt-engine/api';
const [USER, PASSWORD] = ['admin@internal', 'not-a-real-password'];
/** The collections in which the example has nothing. */
const EMPTY =
  /^\/(?:hosts|vmpools|templates|instancetypes|(?:vnic|disk|cpu)profiles|macpools|datacenters\/[^/]+\/quotas)$/;

/** The example follows each role's permits, and the script asks for them one by one. */
function repliesByUrl() {
  const { '/roles?follow=permits': roles, ...replies } = JSON.parse(readFileSync(EXAMPLE, 'utf8'));
  replies['/roles'] = { role: roles.role.map(({ permits: _, ...role }) => role) };
  for (const { id, permits } of roles.role) replies[`/roles/${id}/permits`] = permits;
  replies['/groups/eee00000-0000-0000-0000-123456789eee/permissions'] = {};
  return replies;
}

function imported(name) {
  const { world, warnings } = parseRestExport([{ name, contents: readFileSync(name) }]);
  return { world, warnings };
}

export default async ({ folder }) => {
  const replies = repliesByUrl();
  const server = createServer(({ url, headers }, response) => {
    const path = url.startsWith(ROOT) ? url.slice(ROOT.length) : '';
    const reply = replies[path] ?? (EMPTY.test(path) ? {} : undefined);
    if (headers.authorization !== `Basic ${btoa(`${USER}:${PASSWORD}`)}`) response.writeHead(401).end();
    else if (headers.accept !== 'application/json') response.writeHead(406).end();
    else if (!reply) response.writeHead(404).end();
    else response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(reply));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  writeFileSync(join(folder, '.netrc'), `machine 127.0.0.1 login ${USER} password ${PASSWORD}\n`, { mode: 0o600 });

  return {
    env: { HOME: folder, no_proxy: '127.0.0.1' },
    swaps: { 'https://engine.example.com': `http://127.0.0.1:${server.address().port}` },
    verify: () => expect(imported(join(folder, 'export.json'))).toEqual(imported(EXAMPLE)),
  };
};
