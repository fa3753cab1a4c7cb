import { mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import manifest from '../../../package.json' with { type: 'json' };
import { freePort } from '../ports.js';

/** The checkout stands in for its tarball. `npm run test:package` installs the real one. */
export default async function ({ folder, standIn }) {
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve(), join(folder, 'node_modules/permtree'));
  symlinkSync(resolve('node_modules/express'), join(folder, 'node_modules/express'));
  standIn(
    'npm',
    `case $1 in ci | init) ;; pack) touch permtree-${manifest.version}.tgz ;; install) test -f "$2" ;; *) exit 1 ;; esac`,
  );
  return { swaps: { '../docs-api': 'docs-api', 3000: await freePort() } };
}
