// Resources as people type and read them. Users go by their names in the engine already.

import { PermtreeError, withSuggestion } from '../../base/errors.js';
import { nearMiss, unknownName } from '../../base/near-miss.js';
import { quote } from '../../base/quote.js';
import { checkedPathProblem, normalForm, segmentsOf } from '../../core/index.js';
import type { Names } from '../../system-api/names.js';
import type { Records } from './records.js';
import { findResource, type Inventory, NOWHERE, resourcePath } from './resources.js';
import { describeEntry, describePolicy } from './wording.js';

const IDS = new Map([
  ['host', /^\/hosts\/([^/]+)$/],
  ['vm', /^\/hosts\/[^/]+\/vms\/([^/]+)$/],
]);

/** The names of a world's resources, and the words for its entries and policies. */
export function createNames(records: Records): Partial<Names> {
  return {
    ...createResourceNames(records),
    path: (path) => findResource(records, path) ?? path,
    entry: (entry) => describeEntry(records, entry),
    policy: (id) => (records.derivedPolicies.has(id) ? describePolicy(records, id) : undefined),
  };
}

/** The names of hosts and VMs. `isKnown` admits paths beside theirs. */
export function createResourceNames(inventory: Inventory, isKnown?: (path: string) => boolean): Partial<Names> {
  return {
    pathOf: (typed) => requireKnownPath(inventory, resolveResource(inventory, typed), isKnown),
    pathOfResource(type, id) {
      if (IDS.has(type)) return resolveResource(inventory, `${type}:${id}`);
      throw new PermtreeError('unknown-object', `the type is 'vm', 'host' or 'path', not ${quote(type)}`);
    },
    resourceAt: (type, path) => IDS.get(type)?.exec(path)?.[1],
  };
}

function resolveResource(inventory: Inventory, typed: string): string {
  if (/^(?:vm|host):/.test(typed)) {
    const path = resourcePath(inventory, typed);
    if (path !== NOWHERE) return path;
    throw unknownName('unknown-object', 'resource', typed, listResources(inventory));
  }
  // To the engine, a VM's name under another host is another VM, which has no owner and no ACL.
  const [, , kind, name] = segmentsOf(typed);
  if (kind !== 'vms' || name === undefined || resourcePath(inventory, `vm:${name}`) === normalForm(typed)) return typed;
  throw new PermtreeError('unknown-object', `no VM is at ${quote(typed)}; name it as ${quote(`vm:${name}`)}`);
}

/** Beside those of resources, the paths above them are known, since entries lie there. */
function requireKnownPath(inventory: Inventory, typed: string, isKnown?: (path: string) => boolean): string {
  const path = checkedPathProblem(typed) === undefined ? normalForm(typed) : '';
  const host = /^\/hosts\/([^/]+)\/(?:vms|new)$/.exec(path)?.[1] ?? '';
  if (path === '/' || path === '/hosts' || inventory.hosts.has(host) || findResource(inventory, path)) return path;
  if (path !== '' && isKnown?.(path)) return path;
  const name = segmentsOf(typed).at(-1) ?? '';
  const [vm, other] = [nearMiss(name, inventory.vms.keys()), nearMiss(name, inventory.hosts.keys())];
  const meant = vm !== undefined && other !== name ? `vm:${vm}` : other && `host:${other}`;
  const advice = "a resource is 'vm:NAME', 'host:NAME', 'vm:HOST/NAME' or '/'";
  throw withSuggestion(new PermtreeError('unknown-object', `unknown resource ${quote(typed)}; ${advice}`), meant);
}

function* listResources({ hosts, vms }: Inventory): Iterable<string> {
  for (const name of vms.keys()) yield `vm:${name}`;
  for (const name of hosts.keys()) yield `host:${name}`;
}
