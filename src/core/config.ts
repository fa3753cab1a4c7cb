import type { Policy } from './policies/policy.js';

/** Someone who can sign in. */
export interface User {
  readonly id: string;
  /** Defaults to true. A disabled user and their tokens fail every check. */
  readonly enabled?: boolean;
  /** Unix seconds; 0, the default, means never. */
  readonly expires?: number;
  readonly firstName?: string;
  readonly lastName?: string;
  readonly email?: string;
  readonly comment?: string;
  /** Proxmox's second-factor field. It is kept, and never interpreted. */
  readonly keys?: string;
}

/** An API token. It never holds more than its user. */
export interface Token {
  /** `USER!NAME`. */
  readonly id: string;
  /** Defaults to true: the token needs entries of its own. If false, it has its user's privileges. */
  readonly privsep?: boolean;
  /** Unix seconds; 0, the default, means never. */
  readonly expires?: number;
  readonly comment?: string;
}

/** A set of users. As a subject it is written `@ID`. */
export interface Group {
  readonly id: string;
  /** Users, and `@groups` where the model lets groups nest. */
  readonly members?: readonly string[];
  readonly comment?: string;
}

/** A custom role. The built-in ones belong to the model. */
export interface Role<P extends string = string> {
  readonly id: string;
  readonly privileges: readonly P[];
}

/** A set of objects that share the entries on `/pool/ID`. */
export interface Pool {
  readonly id: string;
  /** Paths, such as `/vms/100`. */
  readonly members?: readonly string[];
  readonly comment?: string;
}

/** One role for one subject on one path. Of two entries that differ only in `propagate` or `expires`, the later counts. */
export interface Entry<R extends string = string> {
  readonly path: string;
  /** A user, a token, `@group`, or `*` for every user. */
  readonly subject: string;
  readonly role: R;
  /** Defaults to true: the entry also applies below its path. */
  readonly propagate?: boolean;
  /** Unix seconds. From then on it is as if revoked. 0, the default, means never. */
  readonly expires?: number;
}

/** An entry as an engine gives it out. It has `expires` only if it does. */
export interface FullEntry extends Entry {
  readonly propagate: boolean;
}

/** A further parent of an object, beside the one that its path gives it. */
export interface Link {
  readonly path: string;
  readonly parent: string;
}

/** The changing part of a world, as plain JSON data. */
export interface Config {
  readonly users: readonly User[];
  readonly tokens: readonly Token[];
  readonly groups: readonly Group[];
  readonly roles: readonly Role[];
  readonly pools: readonly Pool[];
  readonly entries: readonly Entry[];
  readonly links: readonly Link[];
  readonly policies: readonly Policy[];
}
