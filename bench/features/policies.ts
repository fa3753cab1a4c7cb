// What real configs have beyond entries: expiry and policies.

import type { Config } from 'permtree';
import { Random } from '../random.js';

type Policy = Config['policies'][number];

export const WEEKEND = { weekday: [6, 7], zone: 'Europe/Vienna' } as const;
export const OFFICE = ['10.0.0.0/8', 'fd00::/8'] as const;

const DAY = 86_400;
/** Every check of the stream is about one of these privileges, on one of these paths. */
const ON_VMS = { effect: 'deny', subjects: ['*'], privileges: ['VM.*'], paths: ['/vms/**'] } as const;

/** Moments from a month to a year ahead, so that nothing lapses during a run. */
function expiries(): () => number {
  const [random, now] = [new Random(0xda7e), Math.floor(Date.now() / 1000)];
  return () => now + 30 * DAY + random.below(335 * DAY);
}

export function withExpiringCallers(config: Config): Config {
  const next = expiries();
  return {
    ...config,
    users: config.users.map((user) => ({ ...user, expires: next() })),
    tokens: config.tokens.map((token) => ({ ...token, expires: next() })),
  };
}

export function withExpiringEntries(config: Config): Config {
  const next = expiries();
  return { ...config, entries: config.entries.map((entry, at) => (at % 3 ? entry : { ...entry, expires: next() })) };
}

export function withUnrelatedPolicy(config: Config): Config {
  return {
    ...config,
    policies: [{ ...ON_VMS, id: 'storage', privileges: ['Datastore.Allocate'], paths: ['/storage/**'] }],
  };
}

export function withThreeDenies(config: Config): Config {
  return {
    ...config,
    policies: [
      { ...ON_VMS, id: 'weekend', conditions: { time: WEEKEND } },
      { ...ON_VMS, id: 'outside', conditions: { ip: { except: OFFICE } } },
      { ...ON_VMS, id: 'one-factor', conditions: { mfa: false } },
    ],
  };
}

/** Each glob fixes the first two digits of an id, or the last two, and so matches one or two VMs in a hundred. */
export function withGroupDenies(config: Config): Config {
  const random = new Random(0xde9);
  const policies = Array.from({ length: 200 }, (_, at): Policy => {
    const glob = at % 2 ? `/vms/${10 + random.below(40)}*` : `/vms/*${10 + random.below(90)}`;
    return {
      ...ON_VMS,
      id: `deny-${at}`,
      subjects: [`@${config.groups[at % config.groups.length]?.id}`],
      paths: [glob],
    };
  });
  return { ...config, policies };
}
