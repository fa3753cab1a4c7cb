import type { Conditions, Policy } from '../../../core/index.js';
import { expandPermissions, permissionsOfRole } from '../permissions.js';
import type { Records } from '../records.js';
import { hostPath, type Paths, parseResourcePattern } from '../resources.js';
import type { NamedPolicy } from '../world.js';
import { sortedHosts } from './inventory.js';
import { groupId, type Namespace, roleId } from './namespace.js';

/** The engine's policies for one of OpenIDCS. There are none while it concerns nobody or nothing. */
export function translatePolicy(records: Records, namespace: Namespace, policy: NamedPolicy): Policy[] {
  const { name, effect, actions, resources } = policy;
  const { subjects, roles } = attachments(namespace, policy);
  if (subjects.length + roles.length === 0) return [];
  const common = { effect, subjects, roles, conditions: inZone(policy.conditions, records.settings.timeZone) };
  const paths = resources.flatMap((resource) => translateResource(records, resource, effect));
  const policies: Policy[] = [{ id: `${namespace.prefix}policy:${name}`, ...common, privileges: actions, paths }];

  // Asked on a host, a creation lacks the VM's name. As with any missing fact, a deny applies and an allow does not.
  const coversUnnamed = resources.some((each) => (effect === 'deny' ? each.startsWith('vm:') : each === 'vm:*'));
  if (coversUnnamed && expandPermissions(actions).includes('vm:create')) {
    const hosts = sortedHosts(records).map(hostPath);
    policies.push({ id: `${namespace.prefix}unnamed-vm:${name}`, ...common, privileges: ['vm:create'], paths: hosts });
  }
  // Likewise for a change to a host that is not named, as one to be created cannot be.
  const onHosts = expandPermissions(actions).filter((each) => each.startsWith('host:') && each !== 'host:read');
  if (effect === 'deny' && onHosts.length > 0 && resources.some((each) => each.startsWith('host:'))) {
    policies.push({ id: `${namespace.prefix}unnamed-host:${name}`, ...common, privileges: onHosts, paths: ['/'] });
  }
  return policies.filter((each) => each.paths.length > 0);
}

/** A role's denies bind its holders everywhere, even once it is deleted. Its allows count only where it does. */
function attachments(
  namespace: Namespace,
  { effect, users = [], roles = [] }: NamedPolicy,
): { subjects: string[]; roles: string[] } {
  const subjects = users.map((user) => namespace.token ?? user);
  if (effect === 'deny')
    return { subjects: [...subjects, ...roles.map((role) => `@${groupId(namespace, role)}`)], roles: [] };
  const live = roles.filter((role) => permissionsOfRole(namespace.roles, role));
  return { subjects, roles: live.map((role) => roleId(namespace, role)) };
}

/** A host covers the VMs on it. */
function translateResource(records: Records, resource: string, effect: Policy['effect']): Paths {
  const below = (host: string): string => `${hostPath(host)}/**`;
  if (resource === '*') return effect === 'deny' ? ['*'] : ['/', ...sortedHosts(records).map(below)];
  const { type, matches, vmPaths } = parseResourcePattern(resource);
  return type === 'vm' ? [vmPaths] : sortedHosts(records).filter(matches).map(below);
}

function inZone(conditions: Conditions = {}, zone = 'UTC'): Conditions {
  return conditions.time ? { ...conditions, time: { zone, ...conditions.time } } : conditions;
}
