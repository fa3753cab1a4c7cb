// What is valid, but unlikely to do what its author means.

import { quote } from '../../../base/quote.js';
import type { Report } from '../../../system-api/finding.js';
import { customRole, expandPermissions, permissionsOfRole } from '../permissions.js';
import type { Records } from '../records.js';
import { parseResourcePattern } from '../resources.js';
import { type NamedPolicy, rolesOf } from '../world.js';

/** Each warning names its role, policy or user. */
export function findWarnings(records: Records): Report[] {
  const ofPolicies = records.policies.values().flatMap((policy) => {
    const as = (code: Report['code'], advice: string, problems: readonly string[]): Report[] =>
      problems.map((problem) => ({ code, message: `policy ${quote(policy.name)}: ${problem}`, advice }));
    return [
      ...as('no-effect', "Give it 'users' or 'roles', or remove it.", unattached(policy)),
      ...as('unknown-path', 'Correct the resource, unless it is yet to be created.', unmatched(records, policy)),
      ...as('no-effect', 'Deny the actions under the opposite conditions.', idleConditions(records, policy)),
    ];
  });
  const ofUsers = records.users.values().flatMap((user) =>
    rolesOf(user)
      .filter((role) => !permissionsOfRole(records.roles, role))
      .map(
        (role): Report => ({
          code: 'unknown-role',
          subject: user.name,
          role,
          message: `user ${quote(user.name)}: role ${quote(role)} is deleted, so only its denies count`,
          advice: 'Restore the role, or give them another.',
        }),
      ),
  );
  const ofRoles = (records.settings.isolateTenants === false ? ['guest'] : ['guest', 'user'])
    .filter((role) => customRole(records.roles, role))
    .map(
      (role): Report => ({
        code: 'too-open',
        role,
        message: `role ${quote(role)}: unlike the built-in role that it overrides, it counts on everyone's VMs`,
        advice: 'Delete the override, and narrow the built-in role with a deny.',
      }),
    );
  return [...ofRoles, ...ofPolicies, ...ofUsers];
}

function unattached({ users = [], roles = [] }: NamedPolicy): string[] {
  return users.length + roles.length === 0 ? ['it is attached to nobody'] : [];
}

function unmatched({ hosts, vms }: Records, { resources }: NamedPolicy): string[] {
  return resources.flatMap((resource) => {
    if (resource === '*') return [];
    const { type, matches } = parseResourcePattern(resource);
    if ((type === 'vm' ? vms : hosts).keys().some(matches)) return [];
    return [`${quote(resource)} matches nothing at present${/[*/]$/.test(resource) ? '' : "; a prefix ends in '*'"}`];
  });
}

/** A conditional allow reads like a restriction, yet takes nothing from a role. */
function idleConditions(records: Records, policy: NamedPolicy): string[] {
  const { effect, conditions = {}, users = [], roles = [] } = policy;
  if (effect === 'deny' || Object.keys(conditions).length === 0) return [];
  const actions = expandPermissions(policy.actions);
  const concerned = records.users
    .values()
    .filter((user) => users.includes(user.name) || rolesOf(user).some((role) => roles.includes(role)));
  return [...new Set([...roles, ...concerned.flatMap(rolesOf)])].flatMap((role) => {
    const held = expandPermissions(permissionsOfRole(records.roles, role) ?? []).filter((each) =>
      actions.includes(each),
    );
    if (held.length === 0) return [];
    return [`role ${quote(role)} gives ${held.join(', ')} whatever the conditions; to restrict it, write a deny`];
  });
}
