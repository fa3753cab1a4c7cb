import { append } from '../../base/multimap.js';
import {
  type Context,
  decideAlone,
  type EngineView,
  type ExplainedEntry,
  levelsOf,
  type Missing,
  traceEntries,
  userOfToken,
} from '../../core/index.js';
import type { Proposal } from '../../system-api/finding.js';
import { systemOf } from '../../system-api/registry.js';
import type { EntryChange } from './commands.js';
import { hasAbsentSegment } from './least-power.js';
import { RoleChooser } from './roles.js';

/** The new roles and entries that meet `needs`. With `exact`, no role gives more than is needed. */
export function planEntries(
  view: EngineView,
  subject: string,
  needs: readonly Missing[],
  { context, exact }: { context: Context | undefined; exact: boolean },
): { changes: Proposal[]; notes: string[] } {
  const planner = new EntryPlanner(view, exact);
  // A separated token needs each privilege twice: by its own entries, and by its user's.
  const token = view.tokens.get(subject);
  const holders = token ? [userOfToken(subject), ...(token.privsep ? [subject] : [])] : [subject];
  for (const holder of holders.filter((name) => !view.model.superusers.includes(name))) {
    const lacking = new Map<string, string[]>();
    for (const { path, privilege } of needs) {
      if (!decideAlone(view, holder, { path, privilege, context })) append(lacking, path, privilege);
    }
    for (const [path, privileges] of lacking) planner.grant(holder, path, privileges);
  }
  return { changes: planner.changes(), notes: [...planner.notes] };
}

/**
 * Collects entries and new roles. A new entry is the subject's own, lies on the path itself and does not propagate, so
 * it affects nothing else. Under the replace rule it hides the roles that decided there, so those roles are repeated
 * beside it, with their expiry.
 */
class EntryPlanner {
  /** Why the changes are as they are. */
  readonly notes = new Set<string>();
  readonly #view: EngineView;
  readonly #roles: RoleChooser;
  readonly #entries = new Map<string, EntryChange>();

  constructor(view: EngineView, exact: boolean) {
    this.#view = view;
    this.#roles = new RoleChooser(view, exact);
  }

  /** Revoking a NoAccess comes last, so that a script which stops half way allows no more than the whole script. */
  changes(): Proposal[] {
    const entries = [...this.#entries.values()];
    return [
      ...this.#roles.newRoles.map((role) => ({ op: 'addRole' as const, ...role })),
      ...entries.filter(({ op }) => op === 'grant'),
      ...entries.filter(({ op }) => op === 'revoke'),
    ];
  }

  /** `holder` is a user, or a token without its user. A path with an absent parameter means all its siblings. */
  grant(holder: string, path: string, privileges: readonly string[]): void {
    const view = this.#view;
    const effective = this.#effectiveEntries(holder, path);
    const cancelled = new Set(effective.filter(({ role }) => view.cancels(role)).map(({ through }) => through));
    for (const pool of cancelled) if (pool !== undefined) this.#overridePoolNoAccess(holder, pool);

    const uncancelled = effective.filter(({ through }) => !cancelled.has(through));
    const held = uncancelled.flatMap(({ role }) => view.roles.get(role)?.privileges ?? []);
    const lacking = privileges.filter((privilege) => !held.includes(privilege));
    if (lacking.length === 0 && !cancelled.has(undefined)) return;

    const level = levelsOf(path).findLast((each) => this.#acceptsEntries(each)) ?? '/';
    // On a misspelt path, the entry would land far above it.
    if (level !== path && !hasAbsentSegment(path) && !view.rules.isLeaf(level)) return;
    const kept = [
      ...this.#preserveRoles(holder, level, level),
      ...(level === path ? [] : this.#preserveRoles(holder, level, path)),
    ];
    // Nothing is checked below a leaf, so propagating there grants no more, and makes a shorter command.
    const propagate =
      level !== path ||
      systemOf(view.model).alwaysInherits ||
      (view.rules.isLeaf(path) && kept.every((entry) => entry.propagate));
    const role = this.#roles.roleFor(lacking, level === path ? held : []);
    this.#add({ op: 'grant', path: level, subject: holder, role, propagate });
  }

  /** An own entry without privileges replaces a NoAccess on a pool, and grants nothing on the pool's other members. */
  #overridePoolNoAccess(holder: string, pool: string): void {
    this.#preserveRoles(holder, pool, pool);
    this.#add({ op: 'grant', path: pool, subject: holder, role: this.#roles.roleFor([], []), propagate: false });
  }

  /**
   * Prepares `level` for an own entry that will decide on `path`: repeats the roles that it would hide, and revokes an
   * own NoAccess. Returns the entries that decide on `path` now.
   */
  #preserveRoles(holder: string, level: string, path: string): ExplainedEntry[] {
    const view = this.#view;
    if (view.model.inheritance !== 'replace') return [];
    const deciding = this.#effectiveEntries(holder, path).filter(({ through }) => through === undefined);
    const cancelling = deciding.filter(({ role }) => view.cancels(role));
    const isOwn = (entry: ExplainedEntry): boolean => entry.subject === holder && entry.path === level;
    for (const entry of cancelling) {
      const { subject, role } = entry;
      if (isOwn(entry)) {
        this.#add({ op: 'revoke', path: level, subject, role });
        this.notes.add(`The ${role} of ${subject} on ${level} is removed.`);
      } else {
        const where = subject === holder ? 'elsewhere' : 'for everyone else';
        this.notes.add(`The ${role} of ${subject} on ${entry.path} stays in force ${where}.`);
      }
    }
    for (const entry of cancelling.length > 0 ? [] : deciding.filter((each) => !isOwn(each))) {
      const { role, propagate, expires } = entry;
      this.#add({ op: 'grant', path: level, subject: holder, role, propagate, ...(expires && { expires }) });
      const rule =
        entry.path === level ? "a user's own entry hides their groups'" : 'a deeper entry replaces what is inherited';
      this.notes.add(`${role} is repeated on ${level}, because ${rule}.`);
    }
    return deciding;
  }

  /** The entries that decide on `path`, or would without a NoAccess. */
  #effectiveEntries(holder: string, path: string): ExplainedEntry[] {
    const entries = traceEntries(this.#view, this.#view.subjects.obtain(holder), path, '');
    return entries.filter(({ effect }) => effect === 'decides' || effect === 'cancelled');
  }

  #acceptsEntries(path: string): boolean {
    return (
      !hasAbsentSegment(path) &&
      (this.#view.rules.paths.problem(path) ?? this.#view.rules.newPathProblem(path)) === undefined
    );
  }

  /** If a role is granted twice on a path, the grant that propagates wins. */
  #add(change: EntryChange): void {
    const key = [change.op, change.path, change.subject, change.role].join('\n');
    if (!this.#entries.get(key)?.propagate) this.#entries.set(key, change);
  }
}
