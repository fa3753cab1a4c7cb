import { defineSystemModel, type Model, OPEN_RULES } from '../../core/index.js';

const TENANT = [
  'vm:create',
  'vm:read',
  'vm:update',
  'vm:delete',
  'vm:power',
  'vm:console',
  'vm:snapshot',
  'vm:backup',
] as const;

const PERMISSIONS = [
  ...TENANT,
  'vm:migrate',
  'host:read',
  'host:create',
  'host:update',
  'host:delete',
  'host:manage',
  'net:read',
  'net:nat',
  'net:proxy',
  'net:firewall',
  'net:ippool',
  'user:read',
  'user:create',
  'user:update',
  'user:delete',
  'rbac:manage',
  'sys:config',
  'sys:log',
  'sys:audit',
  'sys:backup',
] as const;

/** One of the 28 permissions, as `module:action`. */
export type Permission = (typeof PERMISSIONS)[number];

/** The hosts and VMs that exist are listed as the pools `hosts/HOST` and `hosts/HOST/VM`. */
function objectOfPool(id: string): string {
  return `/${id.replace(/^hosts\/[^/]+(?=\/)/, '$&/vms')}`;
}

/** The permissions and built-in roles of OpenIDCS. Its flow exempts nobody, so there is no superuser. */
export const openidcs: Model<Permission> = defineSystemModel(
  // A frozen token can hold more than its user, which no token of the engine can. So it is a user named `USER!NAME`.
  { ...OPEN_RULES, newNameProblem: () => undefined, objectOfPool },
  {
    name: 'openidcs',
    privileges: PERMISSIONS,
    roles: {
      admin: PERMISSIONS,
      operator: [...TENANT, 'vm:migrate', 'host:read', 'net:read', 'net:nat', 'net:proxy'],
      user: TENANT,
      readonly: ['vm:read', 'host:read', 'net:read', 'sys:log'],
      guest: ['vm:read'],
    },
    inheritance: 'cumulative',
  },
);
