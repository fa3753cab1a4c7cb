import type { Level } from '../catalog.js';

/** An id; or as text, the id or name of something that exists. */
export type Reference = number | string;

interface UserFields {
  readonly name?: string;
  /** The primary group comes first. */
  readonly groups?: readonly Reference[];
  readonly enabled?: boolean;
  readonly umask?: string;
}

/** The fields of an object that a change can set. */
export interface ObjectFields {
  readonly name?: string;
  readonly owner?: Reference;
  readonly group?: Reference;
  readonly mode?: string;
  readonly clusters?: readonly Reference[];
  readonly lock?: Level | null;
  readonly lockOwner?: Reference | null;
  readonly reservation?: boolean;
}

/** A change to a zone, as an administrator makes it. An `object` is a path, such as `/IMAGE/base`. */
export type OpenNebulaChange =
  | { readonly op: 'addRule'; readonly rule: string }
  | { readonly op: 'removeRule'; readonly rule: number | string }
  | ({ readonly op: 'addUser'; readonly id?: number } & UserFields)
  | ({ readonly op: 'updateUser'; readonly user: Reference } & UserFields)
  | { readonly op: 'addGroup'; readonly id?: number; readonly name?: string }
  | { readonly op: 'addGroupAdmin'; readonly user: Reference; readonly group: Reference }
  | { readonly op: 'removeGroupAdmin'; readonly user: Reference; readonly group: Reference }
  | ({ readonly op: 'addObject'; readonly type: string; readonly id?: number } & ObjectFields)
  | ({ readonly op: 'updateObject'; readonly object: string } & ObjectFields)
  | { readonly op: 'chmod'; readonly object: string; readonly mode: string }
  | { readonly op: 'chown'; readonly object: string; readonly owner: Reference; readonly group?: Reference }
  | { readonly op: 'lock'; readonly object: string; readonly level?: Level | 'ALL'; readonly by?: Reference }
  | { readonly op: 'unlock'; readonly object: string }
  | { readonly op: 'remove'; readonly object: string };
