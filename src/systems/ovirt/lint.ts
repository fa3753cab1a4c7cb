// What is unlikely to do what was meant, by oVirt's own rules.

import { sorted } from '../../base/order.js';
import { EVERYONE, isActive } from '../../core/index.js';
import type { Report } from '../../system-api/finding.js';
import { removePermissionCall } from './commands.js';
import type { ObjectRecord } from './hierarchy.js';
import { listPermissions } from './load.js';
import { shownSubject } from './names.js';
import { shownObject } from './object-names.js';
import { isManaged, labelOfType, type ObjectType } from './object-types.js';
import { SYSTEM } from './paths.js';
import { predefinedAs, type RoleDefinition, SUPER_USER } from './predefined-roles.js';
import type { Records } from './records.js';
import { EVERYONE_GROUP, type Permission } from './world.js';

/** What is wrong with a permission. `why` goes on from its description. */
type Problem = Pick<Report, 'code' | 'advice'> & { readonly why: string };

const HOLDING_VMS: readonly ObjectType[] = ['System', 'DataCenter', 'Cluster'];
const CONTROLS_VMS = /^(?:CONNECT_TO|RUN|STOP|SHUT_DOWN|REBOOT|RESET|DELETE)_VM$/;

/** At most one finding for each permission, and one for each user who cannot sign in. */
export function* lint(records: Records): Iterable<Report> {
  for (const permission of listPermissions(records)) {
    const [object, role] = [
      records.hierarchy.require(permission.object),
      records.role(permission.role) as RoleDefinition,
    ];
    const problem =
      findIdle(object, role) ??
      findRedundant(records, permission, object) ??
      findTooOpen(permission, object, role) ??
      findEscalation(permission, role);
    if (!problem) continue;
    const { code, why, advice } = problem;
    const entry = records.toEntry(permission);
    const described = `${entry.role} for ${shownSubject(records, entry.subject)} on ${shownObject(records.hierarchy, object)}`;
    const isFixed = entry.subject === EVERYONE && object.id === SYSTEM;
    // A SuperUser permission may be the last one, which oVirt would not remove.
    const stays = isFixed || code === 'self-escalation' || predefinedAs(permission.role) === SUPER_USER;
    const remedy = stays ? undefined : removePermissionCall(records, permission);
    yield {
      code,
      ...entry,
      message: `${described} ${why}`,
      advice: isFixed
        ? "oVirt refuses to remove Everyone's permissions on System. Narrow the role, if it is a custom one."
        : advice,
      ...(remedy && { remedy }),
    };
  }
  yield* lintSignIn(records);
}

function findIdle({ type }: ObjectRecord, { type: roleType, actionGroups }: RoleDefinition): Problem | undefined {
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

function findRedundant(records: Records, permission: Permission, object: ObjectRecord): Problem | undefined {
  const { hierarchy } = records;
  const above = hierarchy
    .ancestryOf(object)
    .find(({ id }) => id !== object.id && records.holds({ ...permission, object: id }));
  if (!above) return undefined;
  const why = `has no effect: the same role is inherited from ${shownObject(hierarchy, hierarchy.require(above.id))}`;
  return { code: 'no-effect', why, advice: 'Remove it.' };
}

function findTooOpen({ principal }: Permission, { type }: ObjectRecord, role: RoleDefinition): Problem | undefined {
  if (principal !== EVERYONE_GROUP) return undefined;
  const problem = (why: string): Problem => ({
    code: 'too-open',
    why,
    advice: 'Remove it, and give the role to a group.',
  });
  if (role.type === 'ADMIN') return problem('makes every user an administrator');
  if (role.actionGroups.includes('MANIPULATE_PERMISSIONS'))
    return problem('lets every user hand out any USER role there');
  const controlsAll = HOLDING_VMS.includes(type) && role.actionGroups.some((name) => CONTROLS_VMS.test(name));
  return controlsAll ? problem('lets every user control every VM in it') : undefined;
}

function findEscalation({ role, object }: Permission, { actionGroups }: RoleDefinition): Problem | undefined {
  if (object !== SYSTEM || predefinedAs(role) || !actionGroups.includes('MANIPULATE_ROLES')) return undefined;
  const why = 'lets its holder add action groups to that very role';
  return { code: 'self-escalation', why, advice: 'Take MANIPULATE_ROLES out of the role.' };
}

/** The users who cannot sign in. Policies are ignored, since whether one applies depends on the request. */
function* lintSignIn(records: Records): Iterable<Report> {
  const { view, users } = records;
  const givingLogin = listPermissions(records).filter(
    (each) => records.role(each.role)?.actionGroups.includes('LOGIN') && records.holds(each),
  );
  const admitted = new Set(givingLogin.map(({ principal }) => principal));
  for (const user of sorted(users.keys())) {
    const principals = [user, ...(users.get(user)?.groups ?? [])];
    if (!isActive(view, user) || principals.some((principal) => admitted.has(principal))) continue;
    yield {
      code: 'unreachable',
      subject: user,
      message: `${shownSubject(records, user)} cannot sign in: no role of theirs or of their groups has LOGIN, and Everyone's do not count`,
      advice: 'Give them a role that has LOGIN, such as UserRole on a VM, or remove the user.',
    };
  }
}
