// What is unlikely to do what was meant, by oVirt's own rules.

import { sorted } from '../../base/order.js';
import { EVERYONE, isActive } from '../../core/index.js';
import type { Report } from '../../system-api/finding.js';
import type { Placed } from './hierarchy.js';
import { shownSubject } from './names.js';
import { shownObject } from './object-names.js';
import { isManaged, labelOfType, type ObjectType } from './object-types.js';
import { SYSTEM } from './paths.js';
import { predefinedAs, type RoleDefinition } from './predefined-roles.js';
import { removing } from './rest-calls.js';
import type { Site } from './site.js';
import { EVERYONE_GROUP, type Permission } from './world.js';

/** What is wrong with a permission. `why` goes on from its description. */
type Flaw = Pick<Report, 'code' | 'advice'> & { readonly why: string };

const HOLDING_VMS: readonly ObjectType[] = ['System', 'DataCenter', 'Cluster'];
const CONTROLS_VMS = /^(?:CONNECT_TO|RUN|STOP|SHUT_DOWN|REBOOT|RESET|DELETE)_VM$/;

export function* lintOf(site: Site): Iterable<Report> {
  for (const permission of site.currentPermissions()) {
    const [object, role] = [site.hierarchy.require(permission.object), site.role(permission.role) as RoleDefinition];
    const flaw =
      idleness(object, role) ??
      redundancy(site, permission, object) ??
      openness(permission, object, role) ??
      escalation(permission, role);
    if (!flaw) continue;
    const { code, why, advice } = flaw;
    const entry = site.entryOf(permission);
    const described = `${entry.role} for ${shownSubject(site, entry.subject)} on ${shownObject(site.hierarchy, object)}`;
    const isFixed = entry.subject === EVERYONE && object.id === SYSTEM;
    const remedy = isFixed || code === 'self-escalation' ? undefined : removing(site, permission);
    yield {
      code,
      ...entry,
      message: `${described} ${why}`,
      advice: isFixed
        ? "oVirt refuses to remove Everyone's permissions on System. Narrow the role, if it is a custom one."
        : advice,
      ...(remedy && !needsKeeping(permission) && { remedy }),
    };
  }
  yield* lockedOut(site);
}

/** It may be the last of its kind, which oVirt would not remove. */
function needsKeeping({ role }: Permission): boolean {
  return predefinedAs(role) === 'SuperUser';
}

function idleness({ type }: Placed, { type: roleType, actionGroups }: RoleDefinition): Flaw | undefined {
  if (!isManaged(type)) {
    const why = `has no effect: oVirt refuses every check on a ${labelOfType(type)}`;
    return { code: 'no-effect', why, advice: 'Remove it. Such objects are managed by a role on System.' };
  }
  const isForVms = actionGroups.some((name) => CONTROLS_VMS.test(name));
  if (type === 'VmPool' && roleType === 'USER' && isForVms && !actionGroups.some((name) => name.includes('VM_POOL'))) {
    const why = "reaches none of the pool's VMs, which inherit nothing from it, and does not let anyone take one";
    return { code: 'no-effect', why, advice: 'Remove it, and give UserRole on the pool or this role on the cluster.' };
  }
  return undefined;
}

function redundancy(site: Site, permission: Permission, object: Placed): Flaw | undefined {
  const { hierarchy } = site;
  const above = hierarchy
    .ancestryOf(object)
    .find(({ id }) => id !== object.id && site.holds({ ...permission, object: id }));
  if (!above) return undefined;
  const why = `has no effect: the same role is inherited from ${shownObject(hierarchy, hierarchy.require(above.id))}`;
  return { code: 'no-effect', why, advice: 'Remove it.' };
}

function openness({ principal }: Permission, { type }: Placed, role: RoleDefinition): Flaw | undefined {
  if (principal !== EVERYONE_GROUP) return undefined;
  const flaw = (why: string): Flaw => ({ code: 'too-open', why, advice: 'Remove it, and give the role to a group.' });
  if (role.type === 'ADMIN') return flaw('makes every user an administrator');
  if (role.actionGroups.includes('MANIPULATE_PERMISSIONS')) return flaw('lets every user hand out any USER role there');
  const controlsAll = HOLDING_VMS.includes(type) && role.actionGroups.some((name) => CONTROLS_VMS.test(name));
  return controlsAll ? flaw('lets every user control every VM in it') : undefined;
}

function escalation({ role, object }: Permission, { actionGroups }: RoleDefinition): Flaw | undefined {
  if (object !== SYSTEM || predefinedAs(role) || !actionGroups.includes('MANIPULATE_ROLES')) return undefined;
  const why = 'lets its holder add action groups to that very role';
  return { code: 'self-escalation', why, advice: 'Take MANIPULATE_ROLES out of the role.' };
}

/** Policies are left aside, since whether one applies depends on the request. */
function* lockedOut(site: Site): Iterable<Report> {
  const { view } = site;
  const givingLogin = site
    .currentPermissions()
    .filter((each) => site.role(each.role)?.actionGroups.includes('LOGIN') && site.holds(each));
  const admitted = new Set(givingLogin.map(({ principal }) => principal));
  for (const user of sorted(view.users.ids())) {
    if (!isActive(view, user) || [user, ...site.groupsOf(user)].some((principal) => admitted.has(principal))) continue;
    yield {
      code: 'unreachable',
      subject: user,
      message: `${shownSubject(site, user)} cannot sign in: no role of theirs or of their groups has LOGIN, and Everyone's do not count`,
      advice: 'Give them a role that has LOGIN, such as UserRole on a VM, or remove the user.',
    };
  }
}
