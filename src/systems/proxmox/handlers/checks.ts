// The building blocks of the rules. Each returns a list of checks, so that a rule joins them by spreading.

import { ABSENT, type Expression, knownPaths, poolPath } from '../../../core/index.js';
import type { Demand, Reservation, Ruling } from '../../../system-api/handlers.js';
import { type Call, getOwn, namingErrors } from './call.js';
import { parseName, parseProperties, parseVlans, splitList } from './values.js';
import type { Volume } from './volumes.js';

/** One thing that a handler requires: an expression, root, a fact that is not known, or another field of a `Ruling`. */
export type Check = { readonly because?: string } & (
  | Omit<Demand, 'because'>
  | ({ readonly root: true } & Omit<Reservation, 'because'>)
  | { readonly unknown: string }
  | Pick<Ruling, 'absentPool' | 'filters' | 'additions'>
);

/** One or more privileges. */
export type SomePrivileges = [string, ...string[]];

/** How to avoid each thing that only root may do. */
export const WORKAROUNDS = {
  device: 'Have a resource mapping made for the device, and give mapping=NAME. That takes Mapping.Use on it.',
  path: "Put the file on a storage as an 'import' volume, and name it as STORAGE:import/FILE.",
  bind: 'Use a volume on a storage, as STORAGE:SIZE.',
  serial: "A serial port of the type 'socket' takes only VM.Config.HWType.",
  features: "On an unprivileged container, 'nesting' alone takes only VM.Allocate.",
} as const;

const LOCAL_ZONE = 'localnetwork';
/** How many guests are offered as alternatives, where auditing any guest with a tag permits that tag. */
const MAX_TAGGED_GUESTS = 16;

/** The checks of `rule`, with `because` as their reason. A malformed value in `rule` is blamed on `because` too. */
export function checksFor(because: string, rule: () => readonly Check[]): Check[] {
  return namingErrors(because, rule).map((check) => ({ because, ...check }));
}

/** The expression for one privilege on a path. */
export function perm(path: string, privilege: string): Expression {
  return ['perm', path, [privilege]];
}

/** The expression that passes if any operand does. */
export function anyOf(first: Expression, ...rest: Expression[]): Expression {
  return rest.length === 0 ? first : ['or', first, ...rest];
}

/** Requires one privilege on a path. */
export function needs(path: string, privilege: string): Check[] {
  return [{ check: perm(path, privilege) }];
}

/** Requires root@pam in person. `instead` is the workaround. */
export function needsRoot(instead?: string): Check[] {
  return [{ root: true, ...(instead && { instead }) }];
}

/** Requires `guestCheck`. */
export function needsOnGuest(call: Call, ...privileges: SomePrivileges): Check[] {
  return [{ check: guestCheck(call, ...privileges) }];
}

/** Any one of `privileges` on the call's guest; or on its pool, if the call creates the guest. */
export function guestCheck(call: Call, ...privileges: SomePrivileges): Expression {
  const pool = call.creates ? call.pool : undefined;
  const at = (path: string): Expression =>
    privileges.length > 1 ? ['perm', path, privileges, 'any', 1] : ['perm', path, privileges];
  return anyOf(at(`/vms/${call.vmid}`), ...(pool === undefined ? [] : [at(poolPath(pool))]));
}

/** Requires the right to allocate space on `storage`, if there is one. */
export function needsSpace(storage: string | undefined): Check[] {
  return storage === undefined ? [] : needs(`/storage/${storage}`, 'Datastore.AllocateSpace');
}

/** Requires the right to use a resource mapping. */
export function needsMapping(kind: 'usb' | 'pci' | 'dir' | 'cpu', name: string): Check[] {
  return needs(`/mapping/${kind}/${parseName(name)}`, 'Mapping.Use');
}

/** Requires that `pool` exists, if there is one. */
export function needsPool(call: Call, pool: string | undefined): Check[] {
  return pool === undefined || call.question.pools.has(pool) ? [] : [{ absentPool: pool }];
}

/** Leaves the call undecided for want of its guest's settings. `part` is the snapshot or disk that it names. */
export function unknownGuest(call: Call, part?: string): Check[] {
  if (part && call.guest)
    return [{ unknown: `Guest ${call.vmid} has no ${part}, as far as ${call.guestFile} is known.` }];
  return [{ unknown: `What guest ${call.vmid} has now is not known: ${call.guestFile} would settle it.` }];
}

/** Requires the right to attach or read a volume. A volume of `ownGuest` needs none. */
export function needsVolume({ kind, storage, owner }: Volume, ownGuest?: string): Check[] {
  if (kind === 'path') return needsRoot(WORKAROUNDS.path);
  if (owner !== undefined && owner === ownGuest) return [];
  return [{ check: volumeCheck(kind, `/storage/${storage}`, `/vms/${owner}`) }];
}

/** Datastore.Allocate always suffices. It is the last alternative, so that a minimal fix drops it first. */
export function volumeCheck(kind: Exclude<Volume['kind'], 'path'>, storage: string, owner: string): Expression {
  const always = perm(storage, 'Datastore.Allocate');
  switch (kind) {
    case 'shared':
      return ['perm', storage, ['Datastore.Audit', 'Datastore.AllocateSpace', 'Datastore.Allocate'], 'any', 1];
    case 'backup':
      return ['or', ['and', perm(storage, 'Datastore.AllocateSpace'), perm(owner, 'VM.Backup')], always];
    case 'disk':
      return ['or', ['and', perm(storage, 'Datastore.Audit'), perm(owner, 'VM.Config.Disk')], always];
    default:
      return always;
  }
}

/** Requires the right to connect a network device to its bridge, or to disconnect it. */
export function needsBridge(value: string, call: Call): Check[] {
  const properties = parseProperties(value);
  const written = properties.get('bridge');
  if (written === undefined) return call.isPve8 ? needsRoot() : [];
  const bridge = parseName(written);
  const vlans = parseVlans(`${properties.get('tag') ?? ''};${properties.get('trunks') ?? ''}`);
  const ends = vlans.length === 0 ? [''] : vlans.map((vlan) => `/${vlan}`);
  const use = (zone: string, end: string): Expression => perm(`/sdn/zones/${zone}/${bridge}${end}`, 'SDN.Use');
  const { zones } = call.host;
  if (zones) return ends.map((end) => ({ check: use(parseName(getOwn(zones, bridge) ?? LOCAL_ZONE), end) }));

  const others = zonesWithEntries(call);
  return [
    ...ends.map((end) => ({
      check: anyOf(use(LOCAL_ZONE, end), ...others.map((zone) => use(zone, end))),
      likeliest: use(LOCAL_ZONE, end),
    })),
    { unknown: `Whether ${bridge} is a vnet, and of which zone, is not known: sdn/vnets.cfg would settle it.` },
  ];
}

/** The zones on which the caller's privileges could differ. `ABSENT` represents every zone that no entry names. */
function zonesWithEntries({ question: { view } }: Call): string[] {
  const named = Array.from(knownPaths(view), (path) => /^\/sdn\/zones\/([^/]+)/.exec(path)?.[1] ?? LOCAL_ZONE);
  return [...new Set(named), ABSENT].filter((zone) => zone !== LOCAL_ZONE);
}

/** Requires the right to change a guest's tags from `before`, which is undefined if they are not known. */
export function needsForTags(before: string | undefined, after: string, call: Call): Check[] {
  const options = needs(`/vms/${call.vmid}`, 'VM.Config.Options');
  if (before === undefined) return [...options, ...unknownGuest(call)];
  // To repeat a tag is a change too.
  const surplus = new Map<string, number>();
  for (const name of splitList(before)) surplus.set(name, (surplus.get(name) ?? 0) - 1);
  for (const name of splitList(after)) surplus.set(name, (surplus.get(name) ?? 0) + 1);
  return [...options, ...[...surplus].flatMap(([name, count]) => (count === 0 ? [] : needsForTag(name, call)))];
}

function needsForTag(name: string, call: Call): Check[] {
  const access = call.host.tags;
  if (!access) return [{ unknown: 'Who may set which tag is not known: datacenter.cfg would settle it.' }];
  const modify = perm('/', 'Sys.Modify');
  const explained = (why: string, check: Expression): Check[] => [
    { because: `the tag ${parseTagName(name)}, ${why}`, check },
  ];
  if (access.registered.some((each) => each.toLowerCase() === name.toLowerCase()))
    return explained('which is registered', modify);
  if (access.allow === 'free' || (access.allow !== 'none' && access.list.includes(name))) return [];
  const audits = access.allow === 'existing' ? taggedGuests(name, call).map((path) => perm(path, 'VM.Audit')) : [];
  return explained(`under user-allow=${access.allow}`, anyOf(modify, ...audits));
}

function parseTagName(name: string): string {
  return /^\w[\w+.-]*$/.test(name) ? name : parseName(name);
}

/** The paths of the guests that have this tag. Those that the caller may audit come first. */
function taggedGuests(name: string, call: Call): string[] {
  const paths = Object.entries(call.host.guests).flatMap(([id, { options }]) =>
    splitList(options.tags).includes(name) ? `/vms/${parseName(id)}` : [],
  );
  const audited = paths.filter((path) => call.holds(path, 'VM.Audit'));
  return [...new Set([...audited, ...paths])].slice(0, MAX_TAGGED_GUESTS);
}
