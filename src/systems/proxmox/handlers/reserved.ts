// The parameters that only root@pam may give.

import { type Ask, asked, root } from './asks.js';
import { type Call, own } from './call.js';
import { CONTAINER, VM } from './rule.js';

const BACKUP = ['script', 'dumpdir', 'tmpdir', 'job-id'];
const MIGRATION = ['migration_type', 'migration_network'];
const STOPPING = ['keepActive', 'migratedfrom'];

/** By endpoint. `skiplock` is reserved on every one. */
const RESERVED: Readonly<Record<string, readonly string[]>> = {
  [`POST ${VM}/status/start`]: [
    ...['stateuri', 'targetstorage', 'force-cpu', 'migratedfrom', 'nets-host-mtu', 'with-conntrack-state'],
    ...MIGRATION,
  ],
  [`POST ${VM}/status/stop`]: STOPPING,
  [`POST ${VM}/status/shutdown`]: STOPPING,
  [`POST ${VM}/status/resume`]: ['nocheck'],
  [`POST ${VM}/migrate`]: ['force', ...MIGRATION],
  'POST /nodes/{node}/vzdump': BACKUP,
  'POST /cluster/backup': BACKUP,
  'PUT /cluster/backup/{id}': BACKUP,
};

/** The others that have `skiplock` in a body, and no rule. */
const LOCKING = [
  `POST ${VM}/status/reset`,
  `PUT ${VM}/sendkey`,
  `POST ${CONTAINER}/status/start`,
  `POST ${CONTAINER}/status/stop`,
];

/** These count only when they are set. The others count whenever they are there. */
const FLAGS = ['skiplock', 'keepActive', 'nocheck', 'force', 'with-conntrack-state'];

export function reservedIn(call: Call): Ask[] {
  return reservedOn(call.question.endpoint)
    .filter((name) => (FLAGS.includes(name) ? call.flag(name) : call.has(name)))
    .flatMap((name) => asked(name, root));
}

/** Those whose value matters. */
export function reservedFlagsOn(endpoint: string): string[] {
  return reservedOn(endpoint).filter((name) => FLAGS.includes(name));
}

/** Whether the endpoint is known to have such a parameter. */
export function hasReserved(endpoint: string): boolean {
  return own(RESERVED, endpoint) !== undefined || LOCKING.includes(endpoint);
}

export function reservedOn(endpoint: string): string[] {
  return ['skiplock', ...(own(RESERVED, endpoint) ?? [])];
}
