// The building blocks of the rules. Each gives what a handler asks for, as a list, so that rules join by spreading.

import { ABSENT, can, type Expression, knownPaths, poolPath } from '../../../core/index.js';
import type { Demand, Reservation, Ruling } from '../../../system-api/handlers.js';
import { type Call, getOwn, namingErrors } from './call.js';
import { parseName, parseProperties, parseVlans, splitList } from './values.js';
import type { Volume } from './volumes.js';

export type Check = { readonly because?: string } & (
  | Omit<Demand, 'because'>
  | ({ readonly root: true } & Omit<Reservation, 'because'>)
  | { readonly unknown: string }
  | Pick<Ruling, 'absentPool' | 'filters' | 'additions' | 'replacesCheck'>
);

export type Privileges = [string, ...string[]];

/** The ways round what only root may do. */
export const WORKAROUNDS = {
  device: 'Have a resource mapping made for the device, and give mapping=NAME. That takes Mapping.Use on it.',
  path: "Put the file on a storage as an 'import' volume, and name it as STORAGE:import/FILE.",
  bind: 'Use a volume on a storage, as STORAGE:SIZE.',
  serial: "A serial port of the type 'socket' takes only VM.Config.HWType.",
  features: "On an unprivileged container, 'nesting' alone takes only VM.Allocate.",
} as const;

const LOCAL_ZONE = 'localnetwork';
/** Of the guests whose audit would let a tag pass, so many are offered. */
const MAX_TAGGED_GUESTS = 16;

/** What `rule` asks for, put down to `because`. */
export function checksFor(because: string, rule: () => readonly Check[]): Check[] {
  return namingErrors(because, rule).map((ask) => ({ because, ...ask }));
}

export function perm(path: string, privilege: string): Expression {
  return ['perm', path, [privilege]];
}

export function anyOf(first: Expression, ...rest: Expression[]): Expression {
  return rest.length === 0 ? first : ['or', first, ...rest];
}

export function needs(path: string, privilege: string): Check[] {
  return [{ check: perm(path, privilege) }];
}

export function needsRoot(instead?: string): Check[] {
  return [{ root: true, ...(instead && { instead }) }];
}

export function needsOnGuest(call: Call, ...privileges: Privileges): Check[] {
  return [{ check: guestCheck(call, ...privileges) }];
}

/** Any one of `privileges` on the call's guest. While it is being created, its pool will do. */
export function guestCheck(call: Call, ...privileges: Privileges): Expression {
  const pool = call.creates ? call.pool : undefined;
  const at = (path: string): Expression =>
    privileges.length > 1 ? ['perm', path, privileges, 'any', 1] : ['perm', path, privileges];
  return anyOf(at(`/vms/${call.vmid}`), ...(pool === undefined ? [] : [at(poolPath(pool))]));
}

export function needsSpace(storage: string | undefined): Check[] {
  return storage === undefined ? [] : needs(`/storage/${storage}`, 'Datastore.AllocateSpace');
}

export function needsMapping(kind: 'usb' | 'pci' | 'dir' | 'cpu', name: string): Check[] {
  return needs(`/mapping/${kind}/${parseName(name)}`, 'Mapping.Use');
}

export function needsPool(call: Call, pool: string | undefined): Check[] {
  return pool === undefined || call.question.pools.has(pool) ? [] : [{ absentPool: pool }];
}

/** `part` is what the call names of it, such as a snapshot. */
export function unknownGuest(call: Call, part?: string): Check[] {
  if (part && call.guest)
    return [{ unknown: `Guest ${call.vmid} has no ${part}, as far as ${call.guestFile} is known.` }];
  return [{ unknown: `What guest ${call.vmid} has now is not known: ${call.guestFile} would settle it.` }];
}

/** To attach or read a volume. That of `ownGuest` is free. */
export function needsVolume({ kind, storage, owner }: Volume, ownGuest?: string): Check[] {
  if (kind === 'path') return needsRoot(WORKAROUNDS.path);
  if (owner !== undefined && owner === ownGuest) return [];
  return [{ check: volumeCheck(kind, `/storage/${storage}`, `/vms/${owner}`) }];
}

/** Datastore.Allocate always does, and comes last, so that it is the first to be spared. */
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

/** To put a network device on its bridge, or take it off. */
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

/** The zones that could differ for the caller. One that no entry names stands for all the rest. */
function zonesWithEntries({ question: { view } }: Call): string[] {
  const named = Array.from(knownPaths(view), (path) => /^\/sdn\/zones\/([^/]+)/.exec(path)?.[1] ?? LOCAL_ZONE);
  return [...new Set(named), ABSENT].filter((zone) => zone !== LOCAL_ZONE);
}

/** `before` is undefined if it is not known. */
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
  const ask = (why: string, check: Expression): Check[] => [
    { because: `the tag ${parseTagName(name)}, ${why}`, check },
  ];
  if (access.registered.some((each) => each.toLowerCase() === name.toLowerCase()))
    return ask('which is registered', modify);
  if (access.allow === 'free' || (access.allow !== 'none' && access.list.includes(name))) return [];
  const audits = access.allow === 'existing' ? taggedGuests(name, call).map((path) => perm(path, 'VM.Audit')) : [];
  return ask(`under user-allow=${access.allow}`, anyOf(modify, ...audits));
}

function parseTagName(name: string): string {
  return /^\w[\w+.-]*$/.test(name) ? name : parseName(name);
}

/** Those that the caller may audit come first. */
function taggedGuests(name: string, { host, question: { view, subject } }: Call): string[] {
  const paths = Object.entries(host.guests).flatMap(([id, { options }]) =>
    splitList(options.tags).includes(name) ? `/vms/${parseName(id)}` : [],
  );
  const audited = paths.filter((path) => can(view, subject, path, 'VM.Audit'));
  return [...new Set([...audited, ...paths])].slice(0, MAX_TAGGED_GUESTS);
}
