// The programs that the tests of standbys, poolers, TLS and publications start for themselves.

import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export const SERVER_PROGRAMS = spawnSync('.ci/postgres', ['find'], { encoding: 'utf8' }).stdout?.trim();

export const PGBOUNCER = [...(process.env.PATH?.split(delimiter) ?? []), '/usr/sbin']
  .map((folder) => join(folder, 'pgbouncer'))
  .find((path) => existsSync(path));
