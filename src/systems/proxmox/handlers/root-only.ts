// The parameters that only root@pam may give.

import { type Call, getOwn } from './call.js';
import { type Check, checksFor, needsRoot } from './checks.js';
import { CONTAINER, VM } from './rule.js';

const BACKUP = ['script', 'dumpdir', 'tmpdir', 'job-id'];
const MIGRATION = ['migration_type', 'migration_network'];
const STOP = ['keepActive', 'migratedfrom'];

/** By endpoint. `skiplock` is reserved on every one. */
const ROOT_ONLY: Readonly<Record<string, readonly string[]>> = {
  [`POST ${VM}/status/start`]: [
    ...['stateuri', 'targetstorage', 'force-cpu', 'migratedfrom', 'nets-host-mtu', 'with-conntrack-state'],
    ...MIGRATION,
  ],
  [`POST ${VM}/status/stop`]: STOP,
  [`POST ${VM}/status/shutdown`]: STOP,
  [`POST ${VM}/status/resume`]: ['nocheck'],
  [`POST ${VM}/migrate`]: ['force', ...MIGRATION],
  'POST /nodes/{node}/vzdump': BACKUP,
  'POST /cluster/backup': BACKUP,
  'PUT /cluster/backup/{id}': BACKUP,
};

/** The others that have `skiplock` in a body, and no rule. */
const WITH_SKIPLOCK = [
  `POST ${VM}/status/reset`,
  `PUT ${VM}/sendkey`,
  `POST ${CONTAINER}/status/start`,
  `POST ${CONTAINER}/status/stop`,
];

/** These count only when they are set. The others count whenever they are there. */
const FLAGS = ['skiplock', 'keepActive', 'nocheck', 'force', 'with-conntrack-state'];

export function rootOnlyChecks(call: Call): Check[] {
  return rootOnlyParameters(call.question.endpoint)
    .filter((name) => (FLAGS.includes(name) ? call.flag(name) : call.has(name)))
    .flatMap((name) => checksFor(name, needsRoot));
}

/** Those whose value matters. */
export function rootOnlyFlags(endpoint: string): string[] {
  return rootOnlyParameters(endpoint).filter((name) => FLAGS.includes(name));
}

/** Whether the endpoint is known to have such a parameter. */
export function hasRootOnlyParameters(endpoint: string): boolean {
  return getOwn(ROOT_ONLY, endpoint) !== undefined || WITH_SKIPLOCK.includes(endpoint);
}

export function rootOnlyParameters(endpoint: string): string[] {
  return ['skiplock', ...(getOwn(ROOT_ONLY, endpoint) ?? [])];
}
