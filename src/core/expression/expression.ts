type Flag = 0 | 1 | boolean;
type Privileges<P extends string> = readonly [P, ...P[]];
type AnyOption = readonly ['any', Flag];
type RequireOption = readonly ['require_param' | 'require-param', string];
type PermOptions =
  | readonly []
  | AnyOption
  | RequireOption
  | readonly [...AnyOption, ...RequireOption]
  | readonly [...RequireOption, ...AnyOption];

/** A test of the caller's privileges, in Proxmox's notation. `{name}` in a path takes that parameter of the call. */
export type Expression<P extends string = string> =
  | readonly ['and' | 'or', Expression<P>, ...Expression<P>[]]
  | readonly ['perm', string, Privileges<P>, ...PermOptions]
  | readonly ['perm-modify', string]
  | readonly ['userid-param', 'self' | 'Realm.AllocateUser']
  | readonly ['userid-group', Privileges<P>]
  | readonly ['userid-group', Privileges<P>, 'groups_param', 'create' | 'update' | Flag];

/** Who may call an endpoint. With neither `user` nor `check`, only a superuser may. */
export interface Permissions<P extends string = string> {
  /** `world`: no sign-in needed. `all`: anyone signed in. `root`: superusers only, and not their tokens. */
  readonly user?: 'world' | 'all' | 'root';
  /** A superuser passes it. So does everyone, if `user` is `all` or `world`. */
  readonly check?: Expression<P>;
  /** False or 0 refuses every token. */
  readonly allowtoken?: Flag;
  /** What else the handler checks, for people to read. */
  readonly description?: string;
}

/** The parameters of a call, by name. */
export type Params = Readonly<Record<string, unknown>>;
