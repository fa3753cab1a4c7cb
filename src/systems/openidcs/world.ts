import type { Conditions } from '../../core/index.js';

/** What holds for the whole installation. */
export interface Settings {
  /** The global switch for users whose host ACL is empty. Defaults to `deny-all`. */
  readonly emptyHostAcl?: 'allow-all' | 'deny-all';
  /** Defaults to true: on a VM that has an owner, the `user` role counts only for the owner and those it is shared with. */
  readonly isolateTenants?: boolean;
  /** The IANA zone of time conditions. Defaults to `UTC`. */
  readonly timeZone?: string;
}

/** A custom role. One with the name of a built-in role takes its place. */
export interface Role {
  readonly name: string;
  readonly desc?: string;
  /** In each, `*` stands for any text. */
  readonly permissions: readonly string[];
  /** Unix seconds, if it is in the recycle bin. */
  readonly deletedAt?: number;
}

/** Someone who can sign in. */
export interface User {
  readonly name: string;
  /** The primary role. */
  readonly role: string;
  readonly additionalRoles?: readonly string[];
  /** The host ACL. */
  readonly hosts?: readonly string[] | 'all';
  /** Defaults to true. */
  readonly enabled?: boolean;
}

/** The most that a collaborator may do on a VM: a named set, or a list of permissions. */
export type Share = 'read-only' | 'power' | 'full' | readonly string[];

/** A VM and its object ACL. */
export interface Vm {
  readonly name: string;
  readonly host: string;
  readonly owner?: string;
  /** By user. */
  readonly shares?: Readonly<Record<string, Share>>;
}

/** A policy as OpenIDCS writes it, with the `users` and `roles` that it is attached to. */
export interface Policy {
  /** Defaults to the first free one of `policy-1`, `policy-2` and so on. */
  readonly name?: string;
  readonly effect: 'allow' | 'deny';
  readonly actions: readonly string[];
  /** `*`, or `vm:` or `host:` and then a glob or a `/regular expression/`. */
  readonly resources: readonly string[];
  readonly conditions?: Conditions;
  readonly users?: readonly string[];
  readonly roles?: readonly string[];
}

/** A policy as it is kept. */
export type NamedPolicy = Policy & { readonly name: string };

/** The roles and policies that a user had at one moment. */
export interface Snapshot {
  /** The names of the roles held. */
  readonly held: readonly string[];
  /** The custom ones among them. */
  readonly roles: readonly Role[];
  readonly policies: readonly NamedPolicy[];
}

/** A token. As a subject it is written `USER!NAME`. */
export interface Token {
  readonly user: string;
  readonly name: string;
  /** Unix seconds. */
  readonly expires: number;
  /** What a frozen token goes by, in place of its user's present roles and policies. */
  readonly snapshot?: Snapshot;
}

/** An installation, as plain JSON data. */
export interface World {
  readonly settings?: Settings;
  readonly hosts?: readonly string[];
  readonly roles?: readonly Role[];
  readonly users?: readonly User[];
  readonly vms?: readonly Vm[];
  readonly policies?: readonly Policy[];
  readonly tokens?: readonly Token[];
}

/** A token as a subject. */
export function tokenId({ user, name }: Pick<Token, 'user' | 'name'>): string {
  return `${user}!${name}`;
}

/** The primary role and the additional ones, which weigh the same. */
export function rolesOf({ role, additionalRoles = [] }: User): string[] {
  return [...new Set([role, ...additionalRoles])];
}

/** The owner, and those whom the VM is shared with. */
export function usersOf({ owner, shares = {} }: Vm): string[] {
  return [...new Set([...(owner === undefined ? [] : [owner]), ...Object.keys(shares)])];
}

/** What `vm` is shared with `user` for, if it is. */
export function shareOf({ shares }: Vm, user: string): Share | undefined {
  return shares && Object.hasOwn(shares, user) ? shares[user] : undefined;
}
