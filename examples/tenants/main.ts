// A multi-tenant document API, with sample data that lasts for one run. Run it with `npm run example:tenants`.

import { randomBytes, randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildApp } from './app.js';
import { pathOf } from './model.js';

const directory = mkdtempSync(join(tmpdir(), 'tenants-'));
process.once('exit', () => rmSync(directory, { recursive: true, force: true }));
const { app, items, store } = await buildApp(directory, randomBytes(32).toString('hex'));
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => app.close());

const [acme, mueller] = [{ org: 'acme' }, { org: 'Müller & Co' }];
const [handbook, payroll] = [
  { ...acme, folder: randomUUID() },
  { ...acme, folder: randomUUID() },
];

// Entries before rows, so that no row is ever without its NoAccess.
await store.commit([
  { op: 'addUser', id: 'ann' },
  { op: 'addGroup', id: 'staff' },
  { op: 'grant', path: pathOf(acme), subject: 'ann', role: 'Owner' },
  { op: 'grant', path: pathOf(acme), subject: '@staff', role: 'Editor' },
  { op: 'grant', path: pathOf(payroll), subject: '@staff', role: 'NoAccess' },
  { op: 'grant', path: pathOf(mueller), subject: 'ann', role: 'Owner' },
  { op: 'grant', path: pathOf(mueller), subject: '@staff', role: 'Viewer' },
]);
items.add(acme, 'Acme');
items.add(mueller, 'Müller & Co');
items.add(handbook, 'Handbook');
items.add(payroll, 'Payroll');
items.add({ ...handbook, doc: randomUUID() }, 'Welcome');
items.add({ ...payroll, doc: randomUUID() }, 'Salaries');

const origin = await app.listen({ host: '127.0.0.1', port: Number(process.env.PORT ?? 3000) });

// This stands in for an identity provider.
const header = (sub: string, groups: string[]): string =>
  `'authorization: Bearer ${app.jwt.sign({ sub, groups }, { expiresIn: '8h' })}'`;

console.log(`# Listening on ${origin}. Paste this into another shell.
API=${origin}
ANN=${header('ann', [])}
BOB=${header('bob', ['staff'])}
EVE=${header('eve', [])}
PAYROLL=$API/orgs/acme/folders/${payroll.folder}
call() { curl -s -w ' %{http_code}\\n' "$@"; }
send() { call -H 'content-type: application/json' "$@"; }

# Ann owns both organisations. Bob is staff, and staff may not see the payroll.
call -H "$ANN" $API/docs
call -H "$BOB" $API/docs

# Eve registers, and Ann shares the payroll with her for an hour.
call -H "$EVE" -X PUT $API/me
send -H "$ANN" -X PUT $PAYROLL/shares -d '{"subject":"eve","role":"Viewer","expires":'$(($(date +%s) + 3600))'}'
call -H "$EVE" $API/docs

# Ann moves the payroll. Its NoAccess goes with it.
send -H "$ANN" $PAYROLL/move -d '{"to":"Müller & Co"}'
call -H "$BOB" $API/docs

# A token that can count documents, but not read them.
SECRET=$(send -H "$ANN" $API/tokens -d '{"name":"monitoring"}' | cut -d '"' -f 8)
send -H "$ANN" -X PUT $API/orgs/acme/shares -d '{"subject":"ann!monitoring","role":"Monitor"}'
call -u 'ann!monitoring':$SECRET $API/orgs/acme/usage
call -u 'ann!monitoring':$SECRET $API/docs

# Each route's permission is at ${origin}/openapi.json.`);
