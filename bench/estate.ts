// The workload: three generated clusters, and a stream of checks on each.

import { type Config, type ProxmoxPrivilege, proxmox } from 'permtree';
import { Random } from './random.js';

export const SIZES = {
  small: { users: 100, groups: 10, vms: 500, pools: 20, entries: 1_000 },
  medium: { users: 10_000, groups: 1_000, vms: 50_000, pools: 2_000, entries: 100_000 },
  large: { users: 100_000, groups: 10_000, vms: 500_000, pools: 20_000, entries: 1_000_000 },
} as const;

export type Size = keyof typeof SIZES;
export type Entry = Config['entries'][number] & { readonly propagate: boolean };

export interface Query<P extends string = ProxmoxPrivilege> {
  readonly subject: string;
  readonly path: string;
  readonly privilege: P;
}

export interface Estate {
  readonly config: Config & { readonly entries: readonly Entry[] };
  readonly vms: readonly string[];
  /** Each has its own subject and path strings. */
  readonly queries: readonly Query[];
  /** The same queries, made of the config's own string objects, which a Map matches without reading them. */
  readonly queriesOfKeys: readonly Query[];
}

export const QUERIES = 200_000;
const ROLES = ['PVEVMUser', 'PVEVMAdmin', 'PVEAdmin', 'PVEAuditor', 'PVETemplateUser'];
const ASKED: readonly ProxmoxPrivilege[] = [
  'VM.Audit',
  'VM.Backup',
  'VM.Clone',
  'VM.Config.Disk',
  'VM.Console',
  'VM.GuestAgent.Audit',
  'VM.PowerMgmt',
];

export function privilegesOf(role: string): readonly ProxmoxPrivilege[] {
  return proxmox.roles[role] ?? [];
}

export function generateEstate(size: Size): Estate {
  const counts = SIZES[size];
  const random = new Random(0x5eed);
  const users = numbered(counts.users, 'user', 0, '@pve');
  const vms = numbered(counts.vms, '/vms/', 100);
  const tokens = new Map(users.filter((_, index) => index % 10 === 0).map((user) => [user, flat(user, '!monitor')]));
  const groups = new Map(numbered(counts.groups, '@group').map((name) => [name, [] as string[]]));
  const pools = new Map(numbered(counts.pools, '/pool/pool').map((path) => [path, [] as string[]]));
  const [groupNames, poolPaths] = [[...groups.keys()], [...pools.keys()]];

  for (const user of users) {
    const chosen = new Set(Array.from({ length: 1 + random.below(4) }, () => random.pick(groupNames)));
    for (const group of chosen) groups.get(group)?.push(user);
  }
  for (const vm of vms) if (random.chance(0.7)) pools.get(random.pick(poolPaths))?.push(vm);

  const drawn = new Map<string, Entry>();
  while (drawn.size < counts.entries - 2 - tokens.size) {
    const path = random.pick(random.chance(0.2) ? poolPaths : vms);
    const subject = random.pick(random.chance(0.4) ? groupNames : users);
    const role = random.chance(0.02) ? 'NoAccess' : random.pick(ROLES);
    drawn.set(`${path} ${subject} ${role}`, { path, subject, role, propagate: true });
  }
  const onObjects = [...drawn.values()];
  const entries: Entry[] = [
    { path: '/', subject: random.pick(groupNames), role: 'PVEAuditor', propagate: true },
    { path: '/vms', subject: random.pick(groupNames), role: 'PVEVMUser', propagate: true },
    ...Array.from(tokens.values(), (subject) => ({ path: '/vms', subject, role: 'PVEAuditor', propagate: true })),
    ...onObjects,
  ];

  const anyOf = (members: readonly string[] | undefined, otherwise: string, all: readonly string[]): string =>
    members === undefined ? otherwise : random.pick(members.length > 0 ? members : all);
  const queriesOfKeys = Array.from({ length: QUERIES }, (): Query => {
    const related = random.chance(0.7) ? random.pick(onObjects) : undefined;
    const user = related ? anyOf(groups.get(related.subject), related.subject, users) : random.pick(users);
    const path = related ? anyOf(pools.get(related.path), related.path, vms) : random.pick(vms);
    return { subject: (random.chance(0.5) && tokens.get(user)) || user, path, privilege: random.pick(ASKED) };
  });

  const config = {
    users: users.map((id) => ({ id })),
    tokens: Array.from(tokens.values(), (id) => ({ id })),
    groups: Array.from(groups, ([name, members]) => ({ id: name.slice(1), members })),
    pools: Array.from(pools, ([path, members]) => ({ id: path.slice('/pool/'.length), members })),
    roles: [],
    entries,
    links: [],
    policies: [],
  };
  return { config, vms, queries: withNewStrings(queriesOfKeys), queriesOfKeys };
}

export function withNewStrings<P extends string>(queries: readonly Query<P>[]): Query<P>[] {
  return queries.map((query) => ({ ...query, subject: copy(query.subject), path: copy(query.path) }));
}

function numbered(count: number, prefix: string, from = 0, suffix = ''): string[] {
  return Array.from({ length: count }, (_, index) => flat(prefix, `${from + index}`, suffix));
}

/** Unlike `+`, this gives a flat string, which is the kind that a Map is fastest on. */
function flat(...pieces: readonly string[]): string {
  return pieces.join('');
}

/** An equal string that nothing has hashed yet. */
export function copy(text: string): string {
  return flat(text.slice(0, 1), text.slice(1));
}
