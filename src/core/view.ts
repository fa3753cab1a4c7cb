import type { Catalog } from './catalog.js';
import type { Group, Pool, Role, Token, User } from './config.js';
import type { Model } from './model.js';
import type { CompiledPolicy } from './policies/compile.js';
import type { PolicyIndex } from './policies/policy-index.js';
import type { Rules } from './rules.js';
import type { CallerRef } from './state/callers.js';
import type { Clock } from './state/clock.js';
import type { Entries } from './state/entries.js';
import type { Links } from './state/links.js';
import type { Subjects } from './state/subjects.js';
import type { Subtrees } from './state/subtrees.js';
import type { Table } from './state/table.js';
import type { Wording } from './wording.js';

/** Records by id. */
export type Records<T> = Pick<Table<T>, 'get' | 'has' | 'ids' | 'records'>;

/** An engine's config as code outside the core may read it. It is live: it shows each change as that is made. */
export interface EngineView {
  readonly model: Model;
  readonly rules: Rules;
  readonly catalog: Catalog;
  /** How messages name its subjects and paths. */
  readonly wording: Wording;

  readonly users: Records<User>;
  readonly tokens: Records<Token>;
  readonly groups: Records<Omit<Group, 'members'>>;
  /** Built-in and custom. */
  readonly roles: Records<Role>;
  readonly pools: Records<Omit<Pool, 'members'>>;
  /** Every user and token, by name. */
  readonly callers: ReadonlyMap<string, CallerRef>;
  readonly subjects: Pick<Subjects, 'get' | 'getOrEmpty' | 'all' | 'groupsOf' | 'membersOf' | 'isMember'>;
  readonly entries: Pick<Entries, 'has' | 'all' | 'grantsOn' | 'recordedOn' | 'cellsOf' | 'cellsOn' | 'cellsUnder'>;
  readonly links: Pick<Links, 'all' | 'parentsOf' | 'childrenOf' | 'touching'> & {
    readonly parents: Pick<Subtrees<string>, 'under'>;
  };
  readonly policies: Readonly<Pick<PolicyIndex, 'hasAny' | 'mentions'>> & {
    readonly table: Records<CompiledPolicy>;
    readonly byAnchor: Pick<Subtrees<CompiledPolicy>, 'under'>;
  };

  /** The moment by which entries count as expired. It can be held at another for the length of a question. */
  readonly clock: Readonly<Pick<Clock<unknown>, 'now' | 'hasDeadlines' | 'tick' | 'at' | 'still'>>;
  /** While this number stays the same, so does every answer. No other engine ever has the same one. */
  readonly epoch: number;
  /** Whether a batch could not be undone for lack of memory. Nobody holds anything then. */
  readonly isBroken: boolean;

  /** Lets entries and callers expire whose time has come. Returns whether that began a new epoch. */
  refreshExpiry(): boolean;
  /** The stored user or token of that name, or the user who is being described. */
  callerOf(name: string): CallerRef | undefined;
  tokensOf(user: string): string[];
  isBuiltIn(role: string): boolean;
  /** Whether the role is `NoAccess`, in a model where that cancels the others. */
  cancels(role: string): boolean;
}
