import type { Entry, Group, Link, Pool, Role, Token, User } from './config.js';
import type { Policy } from './policies/policy.js';
import type { RoleName } from './role-names.js';

/** One step of `Engine.apply`, as plain JSON data. An update sets the fields that it names; `''` clears a text. */
export type Change<P extends string = string, R extends string = string, Added extends string = string> =
  | ({ readonly op: 'grant' } & Entry<R>)
  | ({ readonly op: 'revoke' } & Entry<R>)
  | ({ readonly op: 'addUser' } & User)
  | ({ readonly op: 'updateUser' } & User)
  | { readonly op: 'removeUser'; readonly id: string }
  | ({ readonly op: 'addToken' } & Token)
  | ({ readonly op: 'updateToken' } & Token)
  | { readonly op: 'removeToken'; readonly id: string }
  | ({ readonly op: 'addGroup' } & Group)
  | ({ readonly op: 'updateGroup' } & Omit<Group, 'members'>)
  | { readonly op: 'removeGroup'; readonly id: string }
  | { readonly op: 'addMember'; readonly group: string; readonly member: string }
  | { readonly op: 'removeMember'; readonly group: string; readonly member: string }
  | ({ readonly op: 'addRole'; readonly id: Added } & Role<P>)
  | ({ readonly op: 'updateRole' } & Role<P>)
  | { readonly op: 'removeRole'; readonly id: string }
  | ({ readonly op: 'addPool' } & Pool)
  | ({ readonly op: 'updatePool' } & Omit<Pool, 'members'>)
  | { readonly op: 'removePool'; readonly id: string }
  | { readonly op: 'addToPool'; readonly pool: string; readonly path: string }
  | { readonly op: 'removeFromPool'; readonly pool: string; readonly path: string }
  | ({ readonly op: 'link' } & Link)
  | ({ readonly op: 'unlink' } & Link)
  | { readonly op: 'move'; readonly from: string; readonly to: string }
  | { readonly op: 'removeTree'; readonly path: string }
  | ({ readonly op: 'addPolicy' } & Policy)
  | { readonly op: 'removePolicy'; readonly id: string };

/** Changes for a model with the roles `R`. The compiler infers `N`, the roles that they name, and those that they add. */
export type Changes<P extends string, R extends string, N extends string, Added extends string> = readonly Change<
  P,
  RoleName<N, R, NoInfer<Added>>,
  Added
>[];
