// The package, installed outside the checkout as a user would. This needs the npm registry.

import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const run = (cwd, command, ...args) =>
  execFileSync(command, args, {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' },
  });

export const pack = (folder) => join(folder, run('.', 'npm', 'pack', '--silent', '--pack-destination', folder).trim());

export function install(folder, type, ...packages) {
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ type }));
  run(folder, 'npm', 'install', '--silent', '--no-audit', ...packages);
}
