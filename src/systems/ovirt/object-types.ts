const IN_SYSTEM = ['System'] as const;
const IN_DATA_CENTER = ['DataCenter', ...IN_SYSTEM] as const;
const IN_CLUSTER = ['Cluster', ...IN_DATA_CENTER] as const;

/** The types that each type can inherit from. Each comes after all of its own, so no hierarchy has a cycle. */
const ANCESTOR_TYPES = {
  System: [],
  DataCenter: IN_SYSTEM,
  MacPool: IN_SYSTEM,
  User: IN_SYSTEM,
  Role: IN_SYSTEM,
  Cluster: IN_DATA_CENTER,
  Quota: IN_DATA_CENTER,
  Network: IN_DATA_CENTER,
  StorageDomain: IN_DATA_CENTER,
  Template: IN_DATA_CENTER,
  Host: IN_CLUSTER,
  VM: IN_CLUSTER,
  VmPool: IN_CLUSTER,
  GlusterVolume: IN_CLUSTER,
  CpuProfile: IN_CLUSTER,
  VnicProfile: ['Network', ...IN_DATA_CENTER],
  DiskProfile: ['StorageDomain', ...IN_DATA_CENTER],
  Disk: ['VM', 'Template', 'StorageDomain', ...IN_CLUSTER],
} as const;

/** oVirt finds no ancestry for these, not even the object itself, so it refuses every check on one. */
const UNMANAGED_TYPES = ['Tag', 'Bookmark', 'Snapshot', 'Event', 'Provider'] as const;

/** The kinds of object. */
export type ObjectType = keyof typeof ANCESTOR_TYPES | (typeof UNMANAGED_TYPES)[number];

/** Every type, with containers before their contents. */
export const OBJECT_TYPES = [...Object.keys(ANCESTOR_TYPES), ...UNMANAGED_TYPES] as readonly ObjectType[];

/** Whether permissions have any effect on objects of this type. */
export function isManaged(type: ObjectType): type is keyof typeof ANCESTOR_TYPES {
  return Object.hasOwn(ANCESTOR_TYPES, type);
}

/** The types that `type` can inherit from. */
export function ancestorTypes(type: ObjectType): readonly ObjectType[] {
  return isManaged(type) ? ANCESTOR_TYPES[type] : [];
}

/** A type as it stands before a name: `vm`, `datacenter`. */
export function keywordOf(type: ObjectType): string {
  return type.toLowerCase();
}

const BY_KEYWORD = new Map(OBJECT_TYPES.map((type) => [keywordOf(type), type])).set('datacentre', 'DataCenter');

/** The type that `word` means, in any case, and with or without marks between its parts. */
export function typeNamed(word: string): ObjectType | undefined {
  return BY_KEYWORD.get(word.toLowerCase().replace(/[ _-]/g, ''));
}

const LABELS: { readonly [Type in ObjectType]?: string } = {
  DataCenter: 'data centre',
  MacPool: 'MAC pool',
  VM: 'VM',
  VmPool: 'VM pool',
  GlusterVolume: 'Gluster volume',
  CpuProfile: 'CPU profile',
  VnicProfile: 'vNIC profile',
};

/** A type in plain words. */
export function labelOfType(type: ObjectType): string {
  return LABELS[type] ?? type.replace(/\B[A-Z]/g, ' $&').toLowerCase();
}
