// A zone as plain data.

import { type Field, natural } from '../../base/shape.js';
import { LARGEST_ID, type Level, type ObjectType } from './catalog.js';
import type { Ownership } from './mode.js';
import type { VmActionRights } from './vm-actions.js';

/** Someone who makes requests. */
export interface User {
  readonly id: number;
  /** The primary group comes first. */
  readonly groups: readonly number[];
  readonly name?: string;
  /** Defaults to true. A disabled user is refused everything. */
  readonly enabled?: boolean;
  /** Defaults to the world's. */
  readonly umask?: string;
}

/** Names an object. Each type has ids of its own. */
export interface ObjectRef {
  readonly type: ObjectType;
  readonly id: number;
}

/** An object with its defaults filled in. */
export interface Resource extends ObjectRef, Ownership {
  /** It need not be unique. A user's is in their own record. */
  readonly name?: string;
  readonly clusters: readonly number[];
  readonly lock: Level | null;
  /** Who holds the lock. If that is unknown, only an administrator can replace or lift it. */
  readonly lockOwner: number | null;
  /** Whether it is a NET with a parent network. */
  readonly reservation: boolean;
}

/** An object as it is given. A type with chmod needs `owner` and `group`, and its `mode` defaults by umask. */
export type NewResource = ObjectRef & Partial<Resource>;

/** The umask that oned.conf is shipped with. */
export const DEFAULT_UMASK = '177';

/** The settings of oned.conf that bear on permissions. */
export interface Settings {
  /** The zone that answers requests. Defaults to 0. */
  readonly zone: number;
  /** `DEFAULT_UMASK`. Defaults to `'177'`. */
  readonly umask: string;
  /** `ENABLE_OTHER_PERMISSIONS`. Defaults to true. */
  readonly enableOther: boolean;
  /** The actions that need another right than they do by default. */
  readonly vmActions: VmActionRights;
}

/** One zone, as plain JSON data. */
export interface World extends Partial<Settings> {
  readonly users?: readonly User[];
  readonly objects?: readonly NewResource[];
  /** The whole rule set. A bare string takes the next free id. */
  readonly rules?: readonly (string | { readonly id: number; readonly rule: string })[];
  /** The least id that the next of each kind gets, since that of a removed one is not used again. */
  readonly nextIds?: Readonly<Partial<Record<ObjectType | 'ACL', number>>>;
}

/** An id that OpenNebula could hold. */
export const identifier: Field = {
  expected: `a whole number from 0 to ${LARGEST_ID}`,
  accepts: (value) => natural.accepts(value) && (value as number) <= LARGEST_ID,
};

/** An object as OpenNebula's messages name it. */
export function describeObject({ type, id }: ObjectRef): string {
  return `${type} [${id}]`;
}
