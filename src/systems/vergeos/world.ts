// One cloud as plain data, and the checks of its records.

import { type Field, flag, list, listOf, natural, oneOf, optional, shapeCheck, text, texts } from '../../base/shape.js';
import type { Level } from './model.js';
import { type Id, objectId, type Scope, typeName } from './scope.js';

/** The kinds of account. */
export const USER_TYPES = ['normal', 'api', 'vdi'] as const;

/** A user. `id` names their own record, the object `{ type: 'users', id }`. */
export interface User {
  readonly name: string;
  readonly id: Id;
  /** Defaults to true. A disabled user fails every check. */
  readonly enabled?: boolean;
  readonly type?: (typeof USER_TYPES)[number];
  /** What the API's permission rows call the user. It is another number than `id`. */
  readonly identity?: Id;
  /** Where the cloud's root account is unknown: whether it is certain to be someone else. */
  readonly notRoot?: boolean;
}

/** A user to be created. The type chooses the permissions that they start with. */
export interface NewUser extends User {
  readonly type: (typeof USER_TYPES)[number];
}

/** A group. `id` names its own record, the object `{ type: 'groups', id }`. */
export interface Group {
  readonly name: string;
  readonly id?: Id;
  /** Defaults to true. A disabled group gives its members nothing. */
  readonly enabled?: boolean;
  /** Users and `@groups`. */
  readonly members?: readonly string[];
  /** What the API's permission rows call the group. */
  readonly identity?: Id;
}

/** Some levels on one scope. */
export interface Permission {
  /** A user or `@group`. */
  readonly to: string;
  readonly on: Scope;
  readonly levels: readonly Level[];
}

/** A permission as the cloud holds it. With `keys`, it may have no level. */
export interface StoredPermission extends Permission {
  /** The `$key` of each row of the table `permissions` that it stands for. */
  readonly keys?: readonly Id[];
}

/** An object that is known to exist. Its `name` need not be unique. */
export interface Row {
  readonly type: string;
  readonly id: Id;
  readonly name?: string;
}

/** One cloud as it stands. Its permissions are all that there are: no defaults are added. */
export interface World {
  /** The name of the user who cannot be deleted. */
  readonly root?: string;
  readonly users?: readonly User[];
  readonly groups?: readonly Group[];
  readonly permissions?: readonly StoredPermission[];
  readonly rows?: readonly Row[];
  /** Tables that exist, beyond the well-known ones and those that the rest of the world names. */
  readonly tables?: readonly string[];
  /** The least id that a new user may be given, so that none gets a deleted one's. */
  readonly nextUserId?: number;
  /** Likewise for a group. */
  readonly nextGroupId?: number;
}

const CODE = 'invalid-config';
const userType = oneOf(...USER_TYPES);
/** Accepts anything, since `requirePath` says more exactly what is wrong with a scope. */
export const anyScope: Field = { expected: 'a scope', accepts: () => true };
const someLevels: Field = {
  expected: 'a list of one or more levels',
  accepts: (value) => texts.accepts(value) && (value as []).length > 0,
};

const ACCOUNT = { name: text, id: optional(objectId), enabled: optional(flag), identity: optional(objectId) };
/** The fields of a user in a change. */
export const USER = { ...ACCOUNT, type: optional(userType) };
/** The fields of a {@link Group}. */
export const GROUP = { ...ACCOUNT, members: optional(texts) };
/** The fields of a {@link Permission}. */
export const PERMISSION = { to: text, on: anyScope, levels: someLevels };

/** Checks a {@link User}. */
export const checkUser = shapeCheck(CODE, { ...USER, id: objectId, notRoot: optional(flag) });
/** Checks a {@link NewUser}. */
export const checkNewUser = shapeCheck(CODE, { ...USER, id: objectId, type: userType });
/** Checks a {@link Group}. */
export const checkGroup = shapeCheck(CODE, GROUP);
/** Checks the fields of a {@link Permission}. */
export const checkPermission = shapeCheck(CODE, PERMISSION);
/** Checks the fields of a {@link StoredPermission} that has `keys`. */
export const checkKeyedPermission = shapeCheck(CODE, {
  ...PERMISSION,
  levels: texts,
  keys: listOf(objectId, 'a list of keys'),
});
/** Checks a {@link Row}. */
export const checkRow = shapeCheck(CODE, { type: typeName, id: objectId, name: optional(text) });
/** Checks a world's sections, but not their records. */
export const checkWorld = shapeCheck(CODE, {
  root: optional(text),
  users: optional(list),
  groups: optional(list),
  permissions: optional(list),
  rows: optional(list),
  tables: optional(listOf(typeName, "a list of tables' names")),
  nextUserId: optional(natural),
  nextGroupId: optional(natural),
});
