// One cloud as plain data, and the checks of its records.

import { flag, list, oneOf, optional, shapeCheck, text, texts } from '../../base/shape.js';
import type { Level } from './model.js';
import { type Id, objectId, type Scope } from './scope.js';

/** The kinds of account. */
export const USER_TYPES = ['normal', 'api', 'vdi'] as const;

/** A user. `id` names their own record, the object `{ type: 'users', id }`. */
export interface User {
  readonly name: string;
  readonly id: Id;
  /** Defaults to true. A disabled user fails every check. */
  readonly enabled?: boolean;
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
}

/** Some levels on one scope. */
export interface Permission {
  /** A user or `@group`. */
  readonly to: string;
  readonly on: Scope;
  readonly levels: readonly Level[];
}

/** One cloud as it stands. Its permissions are all that there are: no defaults are added. */
export interface World {
  /** The name of the user who cannot be deleted. */
  readonly root?: string;
  readonly users?: readonly User[];
  readonly groups?: readonly Group[];
  readonly permissions?: readonly Permission[];
}

const CODE = 'invalid-config';
const USER = { name: text, id: objectId, enabled: optional(flag) };

/** Checks a {@link User}. */
export const checkUser = shapeCheck(CODE, USER);
/** Checks a {@link NewUser}. */
export const checkNewUser = shapeCheck(CODE, { ...USER, type: oneOf(...USER_TYPES) });
/** Checks a {@link Group}. */
export const checkGroup = shapeCheck(CODE, {
  name: text,
  id: optional(objectId),
  enabled: optional(flag),
  members: optional(texts),
});
/** Checks the fields of a {@link Permission}. */
export const checkPermission = shapeCheck(CODE, {
  to: text,
  // `pathOf` says more exactly what is wrong with a scope.
  on: { expected: 'a scope', accepts: () => true },
  levels: {
    expected: 'a list of one or more levels',
    accepts: (value) => texts.accepts(value) && (value as []).length > 0,
  },
});
/** Checks a world's sections, but not their records. */
export const checkWorld = shapeCheck(CODE, {
  root: optional(text),
  users: optional(list),
  groups: optional(list),
  permissions: optional(list),
});
