// The parameters that only root@pam may give.

import { type Call, getOwn } from './call.js';
import { type Check, checksFor, needsRoot } from './checks.js';
import { CONTAINER, VM } from './rule.js';

const BACKUP = ['script', 'dumpdir', 'tmpdir', 'job-id'];
const MIGRATION = ['migration_type', 'migration_network'];
const STOP = ['keepActive', 'migratedfrom'];

/** By endpoint. `skiplock` is root-only on every endpoint. */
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

/** The other endpoints that take `skiplock` in their body, and have no rule. */
const WITH_SKIPLOCK = [
  `POST ${VM}/status/reset`,
  `PUT ${VM}/sendkey`,
  `POST ${CONTAINER}/status/start`,
  `POST ${CONTAINER}/status/stop`,
];

/** These parameters need root only when they are true. The others need root whenever they are given. */
const FLAGS = ['skiplock', 'keepActive', 'nocheck', 'force', 'with-conntrack-state'];

/** Requires root for each root-only parameter of the call. */
export function rootOnlyChecks(call: Call): Check[] {
  return rootOnlyParameters(call.question.endpoint)
    .filter((name) => (FLAGS.includes(name) ? call.flag(name) : call.has(name)))
    .flatMap((name) => checksFor(name, needsRoot));
}

/** The endpoint's root-only parameters whose value matters. */
export function rootOnlyFlags(endpoint: string): string[] {
  return rootOnlyParameters(endpoint).filter((name) => FLAGS.includes(name));
}

/** Whether the endpoint is known to have a root-only parameter. */
export function hasRootOnlyParameters(endpoint: string): boolean {
  return getOwn(ROOT_ONLY, endpoint) !== undefined || WITH_SKIPLOCK.includes(endpoint);
}

/** The parameters that only root may give to the endpoint. */
export function rootOnlyParameters(endpoint: string): string[] {
  return ['skiplock', ...(getOwn(ROOT_ONLY, endpoint) ?? [])];
}
