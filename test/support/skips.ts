import { CHROMIUM } from '../../build/chromium.js';
import { PGBOUNCER, SERVER_PROGRAMS } from '../store/postgres-programs.js';

const NEEDS = [
  [
    'PostgreSQL',
    process.env.PERMTREE_POSTGRES,
    'PERMTREE_POSTGRES names no server; `.ci/postgres start FOLDER` starts one and prints its URL',
  ],
  ['standby, TLS and publication', SERVER_PROGRAMS, 'the PostgreSQL server is not installed'],
  ['pooler', PGBOUNCER, 'there is no pgbouncer on PATH or in /usr/sbin'],
  ['browser', CHROMIUM, 'there is no chromium on PATH, and PERMTREE_CHROMIUM names none'],
];

/** Runs once before the suites. */
export function setup() {
  for (const [suite, , cause] of NEEDS.filter(([, found]) => !found)) {
    if (process.env.CI) throw new Error(`the ${suite} suite may not be skipped in CI: ${cause}`);
    console.warn(`Skipping the ${suite} suite: ${cause}.`);
  }
}
