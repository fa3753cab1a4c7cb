// Follows a store, and reports when each new revision shows. `measures/replicas.ts` starts and stops it.

import { openStore } from 'permtree/store';

const store = await openStore(process.argv[2] as string);
process.on('disconnect', () => process.exit());
for (;;) {
  process.send?.(`${process.hrtime.bigint()}`);
  await store.waitFor(store.revision + 1, { timeout: 30_000 });
}
