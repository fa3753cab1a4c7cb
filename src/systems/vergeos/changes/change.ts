import type { Scope } from '../scope.js';
import type { Group, Permission, User } from '../world.js';

/** The fields of `addUser`. */
export type AddedUser = Pick<User, 'name'> & Partial<Omit<User, 'notRoot'>>;

/** A scope or a path. In either, a row may go by its name. */
export type TypedScope = Scope | `/${string}`;

type Each<Op extends string, Fields> = Op extends string ? { readonly op: Op } & Readonly<Fields> : never;

/** A change in VergeOS's terms. None has the shape of a change of the engine. */
export type CloudChange =
  | Each<'grant' | 'revoke', Omit<Permission, 'on'> & { on: TypedScope }>
  | Each<'addUser', AddedUser>
  | Each<'addGroup', Group>
  | Each<'renameUser' | 'renameGroup', { name: string; newName: string }>
  | Each<'removeUser' | 'removeGroup' | 'setRoot' | 'addTable', { name: string }>
  | Each<'join' | 'leave', { group: string; member: string }>
  | Each<'setEnabled', { subject: string; enabled: boolean }>
  | Each<'nameRow', { on: TypedScope; name: string }>
  | Each<'removeRow' | 'clear', { on: TypedScope }>;
