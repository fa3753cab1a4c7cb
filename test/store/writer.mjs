// Commits `count` times, and prints each acknowledged name. A commit adds a user and their entries together.

import { writeSync } from 'node:fs';
import { openStore } from 'permtree/store';

const [location, prefix, count] = process.argv.slice(2);
const store = await openStore(location);
for (let at = 0; at < Number(count); at++) {
  const id = `${prefix}-${at}@pve`;
  const grants = [100, 101, 102].map((vm) => ({ op: 'grant', path: `/vms/${vm}`, subject: id, role: 'PVEAuditor' }));
  await store.commit([{ op: 'addUser', id, comment: 'x'.repeat(20_000) }, ...grants]);
  writeSync(1, `${id}\n`);
}
await store.close();
