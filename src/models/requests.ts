// The engine's changes, as a system is asked to make them.

import type { Change } from '../engine/change.js';
import type { WorldChange } from './world-change.js';

/**
 * Subjects, groups and paths have the engine's names. A new user's `id` is as it was typed. A user's memberships come
 * together, since a system may have no state between two of them.
 */
export type Request =
  | Exclude<Change, { op: 'addUser' | 'updateUser' | 'addMember' | 'removeMember' }>
  | { readonly op: 'addUser'; readonly id: string; readonly enabled?: boolean; readonly groups: readonly string[] }
  | { readonly op: 'enable'; readonly id: string; readonly enabled: boolean }
  | {
      readonly op: 'regroup';
      readonly member: string;
      readonly join: readonly string[];
      readonly leave: readonly string[];
    };

/**
 * A verb gives the system's own changes that do what is asked, or throws an error that names the system's way. Where
 * there is none, or it gives undefined, what an operator may add to any system goes to the engine, and the rest is refused.
 * No verb is asked about a token's entries, nor about an entry that expires.
 */
export type Verbs = {
  readonly [Each in Request as Each['op']]?: (request: Each) => readonly WorldChange[] | undefined;
};
