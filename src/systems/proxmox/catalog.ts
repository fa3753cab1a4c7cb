// The privileges and built-in roles of Proxmox VE.

const DATASTORE_USER = ['Datastore.AllocateSpace', 'Datastore.Audit'] as const;
const DATASTORE_ADMIN = [...DATASTORE_USER, 'Datastore.Allocate', 'Datastore.AllocateTemplate'] as const;
const MAPPING_USER = ['Mapping.Audit', 'Mapping.Use'] as const;
const POOL_ADMIN = ['Pool.Allocate', 'Pool.Audit'] as const;
const SDN_USER = ['SDN.Audit', 'SDN.Use'] as const;
const SDN_ADMIN = [...SDN_USER, 'SDN.Allocate'] as const;
const SYS_ADMIN = ['Sys.Audit', 'Sys.Console', 'Sys.Syslog'] as const;
const USER_ADMIN = ['Group.Allocate', 'Realm.AllocateUser', 'User.Modify'] as const;
const AUDITOR = ['Datastore.Audit', 'Mapping.Audit', 'Pool.Audit', 'SDN.Audit', 'Sys.Audit', 'VM.Audit'] as const;
const VM_USER = [
  'VM.Audit',
  'VM.Backup',
  'VM.Config.CDROM',
  'VM.Config.Cloudinit',
  'VM.Console',
  'VM.PowerMgmt',
] as const;
const VM_ADMIN = [
  ...VM_USER,
  'VM.Allocate',
  'VM.Clone',
  'VM.Config.CPU',
  'VM.Config.Disk',
  'VM.Config.HWType',
  'VM.Config.Memory',
  'VM.Config.Network',
  'VM.Config.Options',
  'VM.Migrate',
  'VM.Snapshot',
  'VM.Snapshot.Rollback',
] as const;
const ADMIN_BESIDES_VMS = [
  ...DATASTORE_ADMIN,
  ...MAPPING_USER,
  ...POOL_ADMIN,
  ...SDN_ADMIN,
  ...SYS_ADMIN,
  ...USER_ADMIN,
] as const;
/** What Administrator has and PVEAdmin lacks. */
const BEYOND_ADMIN = [
  'Mapping.Modify',
  'Permissions.Modify',
  'Realm.Allocate',
  'Sys.AccessNetwork',
  'Sys.Incoming',
  'Sys.Modify',
  'Sys.PowerMgmt',
] as const;

type SharedPrivilege = (typeof VM_ADMIN | typeof ADMIN_BESIDES_VMS | typeof BEYOND_ADMIN)[number];

/** What a release adds to the VM rights of auditors, of users beyond that, and of administrators beyond that. */
interface Release<P extends string> {
  readonly auditor: readonly P[];
  readonly user: readonly P[];
  readonly admin: readonly P[];
}

export type RoleName =
  | 'Administrator'
  | `PVE${'Admin' | 'Auditor' | 'SysAdmin' | 'TemplateUser' | 'UserAdmin'}`
  | `PVE${'Datastore' | 'Mapping' | 'Pool' | 'SDN' | 'VM'}${'Admin' | 'User'}`;

interface Catalog<P extends string> {
  readonly privileges: readonly P[];
  readonly roles: Readonly<Record<string, readonly P[]>>;
}

function catalog<const P extends string>({ auditor, user, admin }: Release<P>): Catalog<SharedPrivilege | P> {
  const vmAdmin = [...VM_ADMIN, ...auditor, ...user, ...admin];
  const privileges = [...vmAdmin, ...ADMIN_BESIDES_VMS, ...BEYOND_ADMIN].sort();
  const roles: Record<RoleName, readonly (SharedPrivilege | P)[]> = {
    Administrator: privileges,
    PVEAdmin: [...vmAdmin, ...ADMIN_BESIDES_VMS],
    PVEAuditor: [...AUDITOR, ...auditor],
    PVEDatastoreAdmin: DATASTORE_ADMIN,
    PVEDatastoreUser: DATASTORE_USER,
    PVEMappingAdmin: [...MAPPING_USER, 'Mapping.Modify'],
    PVEMappingUser: MAPPING_USER,
    PVEPoolAdmin: POOL_ADMIN,
    PVEPoolUser: ['Pool.Audit'],
    PVESDNAdmin: SDN_ADMIN,
    PVESDNUser: SDN_USER,
    PVESysAdmin: SYS_ADMIN,
    PVETemplateUser: ['VM.Audit', 'VM.Clone'],
    PVEUserAdmin: USER_ADMIN,
    PVEVMAdmin: vmAdmin,
    PVEVMUser: [...VM_USER, ...auditor, ...user],
  };
  return { privileges, roles: Object.fromEntries(Object.entries(roles).map(([id, held]) => [id, held.toSorted()])) };
}

export const PVE_9 = catalog({
  auditor: ['VM.GuestAgent.Audit'],
  user: ['VM.GuestAgent.FileRead', 'VM.GuestAgent.FileSystemMgmt', 'VM.GuestAgent.FileWrite'],
  admin: ['VM.GuestAgent.Unrestricted', 'VM.Replicate'],
});

export const PVE_8 = catalog({ auditor: [], user: [], admin: ['VM.Monitor'] });
