// What a store keeps when its content is replaced: credentials, and the additions that an export cannot state.

import { within } from '../base/errors.js';
import { quote } from '../base/quote.js';
import {
  anchorOf,
  applyChanges,
  type Change,
  type Config,
  conflict,
  dumpConfig,
  type EngineView,
  EVERYONE,
  isGroup,
  isSystemModel,
  NO_ACCESS,
  type Policy,
  parsePathPattern,
  type User,
  userOfToken,
} from '../core/index.js';
import { applyBatch } from './batch.js';
import { changesBetween } from './difference.js';
import { atomically, findInstallation } from './installation.js';
import { systemOf } from './registry.js';
import { toSavedWorld } from './saved-world.js';

/** A store's state, and the one that takes its place. */
export interface Reimport {
  readonly before: EngineView;
  readonly after: EngineView;
  readonly warn: (message: string) => void;
  /** The users and tokens of `before` whose password or secret the store has. */
  readonly credentials: { has(subject: string): boolean };
  /** The users whom only the last export has disabled. The operator has disabled any other. */
  readonly disabledByExport?: ReadonlySet<string>;
}

const GONE = 'is not in the new config';
const OTHER = 'is another one in the new config';

/** Why the user, token or `@group` of `before` is not the one of that id in `after`, if it is not. */
export function subjectProblem(reimport: Reimport, subject: string): string | undefined {
  const { before, after } = reimport;
  const table = isGroup(subject) ? 'groups' : before.users.has(subject) ? 'users' : 'tokens';
  if (!after[table].has(subject.replace(/^@/, ''))) return GONE;
  if (!isSameSystem(reimport)) return OTHER;
  const account = table === 'tokens' ? userOfToken(subject) : subject;
  return systemOf(after.model).isSame?.(before, after, account) === false ? OTHER : undefined;
}

/**
 * Gives `after`, which comes from an export, the additions of `before`. Throws if a deny would miss someone that it
 * binds. Returns whether `after` may have changed.
 */
export function keepAdditions(reimport: Reimport, now: number): boolean {
  const { before, after } = reimport;
  const config = dumpConfig(before);
  const found = toSavedWorld(before, config)?.additions ?? changesBetween(exportablePart(reimport, config), config);
  const additions = (isSameSystem(reimport) && systemOf(after.model).adaptAdditions?.(before, after, found)) || found;
  const changes = [
    ...additions.flatMap((each) => carryOver(reimport, each)),
    ...config.users.flatMap((user) => keepDisabled(reimport, user)),
    // If two expiries come to one user, the earlier is set last.
    ...[...config.users, ...config.tokens]
      .sort((a, b) => (b.expires ?? 0) - (a.expires ?? 0))
      .flatMap((caller) => keepExpiry(reimport, caller)),
  ];
  atomically(after, () => {
    for (const change of changes) {
      within(`the store's ${describeAddition(before, change)} cannot be kept`, () => {
        // A system may limit whom one can disable, and a user's flag may belong in its world.
        if (change.op === 'updateUser') applyBatch(after, [change], now);
        else applyChanges(after, [change], 'stored');
      });
    }
  });
  return changes.length > 0 || findInstallation(before) !== undefined;
}

/** The value of `Reimport.disabledByExport` for the next import. */
export function findDisabledByExport(reimport: Reimport): string[] {
  const { before, after, disabledByExport } = reimport;
  const disabledIn = ({ users }: EngineView): string[] => [...users.records()].flatMap((u) => (u.enabled ? [] : u.id));
  const kept = new Set(
    disabledIn(before).flatMap((id) => (disabledByExport?.has(id) ? [] : findSuccessors(reimport, id))),
  );
  return findInstallation(after) ? disabledIn(after).filter((id) => !kept.has(id)) : [];
}

/** All custom models count as one system, since a program may rename its model. */
function isSameSystem({ before: { model: a }, after: { model: b } }: Reimport): boolean {
  return isSystemModel(a) || isSystemModel(b) ? systemOf(a) === systemOf(b) : true;
}

/** The part of a config without a world that an export of its system could have stated. */
function exportablePart({ before: { model, tokens }, credentials }: Reimport, config: Config): Config {
  const { opening, isDerivedPolicy, isDerivedToken } = systemOf(model);
  const entries = config.entries.map(({ expires: _, ...entry }) => entry);
  const policies = config.policies.filter(({ id }) => isDerivedPolicy?.(id));
  if (!opening) return { ...config, entries, policies };
  return {
    ...config,
    users: config.users.map(({ id, enabled }) => ({ id, enabled, expires: 0 })),
    tokens: config.tokens.filter((token) => !credentials.has(token.id) && isDerivedToken?.(token)),
    groups: config.groups.map(({ id, members }) => ({ id, members })),
    entries: entries.filter(({ subject }) => !tokens.has(subject)),
    policies,
  };
}

/** The part of an addition that still means what the operator meant. Each part that is dropped gets a warning. */
function carryOver(reimport: Reimport, change: Change): Change[] {
  const { before, after, warn } = reimport;
  const unless = (cause: string | undefined, kept: Change = change): Change[] => {
    if (cause === undefined) return [kept];
    warn(`the store's ${describeAddition(before, change)} is dropped: ${cause}`);
    return [];
  };
  switch (change.op) {
    case 'updateUser': {
      const { enabled: _, expires: __, ...texts } = change;
      return unless(whySubjectIsLost(reimport, change.id), texts);
    }
    case 'updateGroup':
      return unless(whySubjectIsLost(reimport, `@${change.id}`));
    case 'updateToken':
      return unless(whySubjectIsLost(reimport, change.id), { op: change.op, id: change.id, comment: change.comment });
    case 'addToken': {
      const isStated = JSON.stringify(after.tokens.get(change.id)) === JSON.stringify(before.tokens.get(change.id));
      return isStated ? [] : unless(whySubjectIsLost(reimport, change.id));
    }
    case 'grant': {
      const { path, subject, role, expires } = change;
      const cause =
        whySubjectIsLost(reimport, subject) ?? whyRoleIsLost(reimport, role) ?? whyPathIsLost(reimport, path);
      const isAdded = before.tokens.has(subject) && systemOf(before.model).opening;
      if (cause || isAdded || !expires) return unless(cause);
      // The export says whether there is such an entry, and only the store says until when.
      const stated = after.entries.recordedOn(path, after.subjects.get(subject)).find((each) => each.role === role);
      // A NoAccess denies, so the longer of the two holds.
      if (role === NO_ACCESS) return unless(stated && 'the new config has it without an expiry');
      return stated ? [{ ...change, propagate: stated.propagate }] : unless(`it ${GONE}`);
    }
    case 'addPolicy':
      return carryOverPolicy(reimport, change).map((policy) => ({ ...policy, op: 'addPolicy' }));
    default:
      return unless('only the export can make such a change');
  }
}

/**
 * An allow loses each subject, role and path that is gone or replaced. A deny stays whole, or the import is refused.
 */
function carryOverPolicy(reimport: Reimport, policy: Policy): Policy[] {
  const { before, after, warn } = reimport;
  const label = `the store's policy ${quote(policy.id)}`;
  const given = after.policies.table.get(policy.id)?.source;
  if (given) {
    const isAlike = JSON.stringify(given) === JSON.stringify(before.policies.table.get(policy.id)?.source);
    if (!isAlike) warn(`${label} gives way to the new one of that name`);
    return [];
  }
  const stays = (cause: string | undefined): boolean => {
    if (cause === undefined) return true;
    if (policy.effect === 'deny') {
      throw conflict(`${label} denies, and cannot be kept: ${cause}; rewrite or delete the policy first`);
    }
    warn(`${label} allows less: ${cause}`);
    return false;
  };
  const subjects = policy.subjects?.filter((subject) => stays(whySubjectIsLost(reimport, subject)));
  const roles = policy.roles?.filter((role) => stays(whyRoleIsLost(reimport, role)));
  const paths = policy.paths.filter((pattern) => {
    const anchor = anchorOf(parsePathPattern(pattern, before.rules));
    // A deny may wait for an object that has yet to come.
    return (policy.effect === 'deny' && !hasPath(before, anchor)) || stays(whyPathIsLost(reimport, anchor));
  });
  return paths.length > 0 && (subjects?.length || roles?.length) ? [{ ...policy, subjects, roles, paths }] : [];
}

/** Disables a user again, unless only an export had disabled them. A config file decides for itself, with a warning. */
function keepDisabled(reimport: Reimport, { id, enabled }: User): Change[] {
  const { before, after, warn, disabledByExport } = reimport;
  if (enabled || id.includes('!')) return [];
  const ids = findSuccessors(reimport, id);
  if (ids.length === 0 && systemOf(before.model).opening) {
    warn(`the store no longer disables ${quote(before.wording.subject(id))}: ${whySubjectIsLost(reimport, id)}`);
  }
  const stays = findInstallation(after) !== undefined && !disabledByExport?.has(id);
  return ids.flatMap((each): Change[] => {
    if (!after.users.get(each)?.enabled) return [];
    const user = quote(after.wording.subject(each));
    warn(stays ? `${user} stays disabled; \`user modify --enable 1\` enables them` : `${user} is enabled again`);
    return stays ? [{ op: 'updateUser', id: each, enabled: false }] : [];
  });
}

/** Gives a user their expiry again, which no export states. A config file decides for itself, with a warning. */
function keepExpiry(reimport: Reimport, { id, expires }: Pick<User, 'id' | 'expires'>): Change[] {
  const { after, warn } = reimport;
  if (!expires) return [];
  return findSuccessors(reimport, id).flatMap((each): Change[] => {
    if (findInstallation(after) && !each.includes('!')) return [{ op: 'updateUser', id: each, expires }];
    const stated = (after.users.get(each) ?? after.tokens.get(each))?.expires;
    const caller = quote(after.wording.subject(each));
    if (!stated || stated > expires) warn(`${caller} ${stated ? 'now expires later' : 'no longer expires'}`);
    return [];
  });
}

/** Whoever in `after` may be the user or token `id` of `before`: by that id, or under a new name or key. */
function findSuccessors(reimport: Reimport, id: string): string[] {
  const { before, after } = reimport;
  if (!isSameSystem(reimport)) return [];
  const other = subjectProblem(reimport, id) && systemOf(after.model).findNewId?.(before, after, id);
  return [...new Set([id, other || id])].filter((each) => after.callers.has(each));
}

function whySubjectIsLost(reimport: Reimport, subject: string): string | undefined {
  const { before } = reimport;
  if (subject === EVERYONE) return isSameSystem(reimport) ? undefined : 'it is for another system';
  // An added token comes with its user.
  const account = before.tokens.has(subject) && systemOf(before.model).opening ? userOfToken(subject) : subject;
  const problem = subjectProblem(reimport, account);
  return problem && `${quote(before.wording.subject(account))} ${problem}`;
}

function whyRoleIsLost(reimport: Reimport, role: string): string | undefined {
  return isSameSystem(reimport) && reimport.after.roles.has(role) ? undefined : `role ${quote(role)} ${GONE}`;
}

function whyPathIsLost({ before, after }: Reimport, path: string): string | undefined {
  if (path === '/') return undefined;
  const shown = quote(before.wording.path(path));
  if (!hasPath(after, path)) return `${shown} ${GONE}, or has another id there`;
  const isOther = before.model === after.model && systemOf(after.model).isSame?.(before, after, path) === false;
  return isOther ? `${shown} ${OTHER}` : undefined;
}

/** Whether the world has `path`. A config without a world has every path. */
function hasPath(view: EngineView, path: string): boolean {
  try {
    findInstallation(view)?.names.pathOf?.(path);
    return true;
  } catch {
    return false;
  }
}

function describeAddition({ wording }: EngineView, change: Change): string {
  switch (change.op) {
    case 'updateUser':
    case 'updateToken':
      return `record of ${quote(wording.subject(change.id))}`;
    case 'updateGroup':
      return `comment on ${quote(wording.subject(`@${change.id}`))}`;
    case 'addToken':
      return `token ${quote(wording.subject(change.id))}`;
    case 'addPolicy':
      return `policy ${quote(change.id)}`;
    case 'grant':
      return `entry ${quote(`${change.role} for ${wording.subject(change.subject)} on ${wording.path(change.path)}`)}`;
    default:
      return `addition ${JSON.stringify(change)}`;
  }
}
