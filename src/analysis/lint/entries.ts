// Findings about the entries of subjects that exist.

import { sorted } from '../../base/order.js';
import { permissions } from '../../engine/listing.js';
import { EVERYONE, isGroup, userOfToken } from '../../engine/names.js';
import { parentOf } from '../../engine/path.js';
import type { Grant } from '../../engine/state/role-sets.js';
import type { State } from '../../engine/state/state.js';
import type { Subject } from '../../engine/state/subjects.js';
import { isProxmox } from '../../models/proxmox/model.js';
import { likelyPath } from '../../models/proxmox/rules.js';
import type { Report } from './finding.js';

/** One subject's roles on one path. */
interface Cell {
  readonly subject: Subject;
  readonly path: string;
  readonly grants: readonly Grant[];
}

export function* lintEntries(state: State): Iterable<Report> {
  for (const subject of state.subjects.all()) {
    if (subject.standing === 'mentioned') continue;
    const groups = state.subjects.groupsOf(subject);
    for (const path of subject.paths) {
      const cell = { subject, path, grants: state.entries.grantsOn(path, subject) };
      const idle = unknownPath(state, cell) ?? withoutEffect(state, cell);
      if (idle.length > 0) yield* idle;
      else if (state.tokens.has(subject.name)) yield* beyondUser(state, cell);
      else if (!isGroup(subject.name)) yield* hidingGroups(state, cell, groups);
    }
  }
}

function unknownPath(state: State, cell: Cell): Report[] | undefined {
  const {
    subject: { name: subject },
    path,
    grants,
  } = cell;
  const problem = state.rules.newPathProblem(path);
  if (problem === undefined) return undefined;
  const meant = isProxmox(state.model) ? likelyPath(path) : undefined;
  const there = { ...cell, path: meant ?? path };
  const isFirstThere = meant !== undefined && state.entries.grantsOn(meant, cell.subject).length === 0;
  const kept = isFirstThere
    ? underneath(state, there, state.subjects.groupsOf(cell.subject)).filter(({ role }) => !state.cancels(role))
    : [];
  return grants.map(({ role, propagate }) => ({
    code: 'unknown-path',
    subject,
    path,
    role,
    message: `${role} for ${subject} is on ${path}: ${problem}`,
    advice: meant
      ? `Move the entry to ${meant}. There it replaces what is inherited, so check with \`diff\`.`
      : 'Revoke the entry, and grant it on a path that exists.',
    changes: [
      ...(meant ? [...kept, { role, propagate }] : []).map(
        (grant) => ({ op: 'grant', path: there.path, subject, role: grant.role, propagate: grant.propagate }) as const,
      ),
      { op: 'revoke', path, subject, role },
    ],
  }));
}

function withoutEffect(state: State, cell: Cell): Report[] {
  const {
    path,
    subject: { name: subject },
  } = cell;
  return cell.grants.flatMap((grant): Report | [] => {
    const cause = whyIdle(state, cell, grant);
    if (cause === undefined) return [];
    const entry = { path, subject, role: grant.role };
    const message = `${grant.role} for ${subject} on ${path} has no effect: ${cause.why}`;
    return {
      code: 'no-effect',
      ...entry,
      message,
      advice: cause.advice ?? 'Revoke it.',
      changes: cause.advice ? [] : [{ op: 'revoke', ...entry }],
    };
  });
}

/** A cause without advice is one for which revoking the entry changes nothing. */
function whyIdle(state: State, cell: Cell, { role, propagate }: Grant): { why: string; advice?: string } | undefined {
  const { subject, path, grants } = cell;
  const { model, tokens, pools } = state;
  if (model.superusers.includes(subject.name)) return { why: 'a superuser holds everything' };
  if (tokens.get(subject.name)?.privsep === false) {
    return {
      why: "the token is not separated, and has just its user's privileges",
      advice: 'Set --privsep 1 on the token, or revoke the entry.',
    };
  }
  if (grants.some((other) => other.role !== role && state.cancels(other.role) && (other.propagate || !propagate))) {
    return { why: 'the NoAccess beside it cancels it' };
  }
  if (isGroup(subject.name) && subject.name !== EVERYONE && !subject.members?.size) {
    return { why: 'the group has no members', advice: 'Add members, or revoke the entry.' };
  }
  if (!isProxmox(model)) return undefined;

  const privileges = state.roles.get(role)?.privileges ?? [];
  if (!propagate && (path === '/vms' || (path === '/storage' && !privileges.includes('Datastore.Allocate')))) {
    return {
      why: 'it does not propagate, and what lies below is checked one by one',
      advice: 'Grant it again with --propagate 1.',
    };
  }
  if (path.startsWith('/pool/') && !pools.has(path.slice('/pool/'.length)) && !privileges.includes('Pool.Allocate')) {
    return { why: 'there is no such pool', advice: 'Add the pool, or correct the path.' };
  }
  if (privileges.length > 0 && !grants.some((each) => relevant(state, each.role, path).length > 0)) {
    return { why: 'none of its privileges is checked there', advice: 'Grant it where they are, or revoke it.' };
  }
  const isPooled = subject.standing === 'user' && state.links.parentsOf(path).length > 0;
  if (isPooled && privileges.length > 0 && Object.keys(permissions(state, subject.name, path)).length === 0) {
    return { why: 'a NoAccess on its pool cancels it', advice: 'Revoke it, or lift the NoAccess as `explain` shows.' };
  }
  return repeatsOwnEntry(state, cell)
    ? { why: 'the same is inherited from an entry above', advice: 'Revoke it, unless it is meant to outlast that one.' }
    : undefined;
}

/** For a user or token; a group's entry also has the effect of replacing what its members inherit. */
function repeatsOwnEntry(state: State, cell: Cell): boolean {
  const { subject, grants } = cell;
  if (isGroup(subject.name)) return false;
  const hidden = underneath(state, cell, state.subjects.groupsOf(subject));
  const isRepeated = ({ role, propagate }: Grant): boolean =>
    propagate && hidden.some((each) => each.subject === subject && each.role === role);
  return hidden.length === grants.length && grants.every(isRepeated);
}

function beyondUser(state: State, { subject: { name: subject }, path, grants }: Cell): Report[] {
  const user = userOfToken(subject);
  const held = permissions(state, user, path);
  if (grants.some(({ role }) => state.cancels(role))) return [];
  return grants.flatMap(({ role }): Report | [] => {
    const lacking = relevant(state, role, path).filter((privilege) => held[privilege] === undefined);
    if (lacking.length === 0) return [];
    const message = `${subject} has ${role} on ${path}, but cannot use what ${user} lacks there: ${lacking.join(', ')}`;
    return {
      code: 'token-exceeds-user',
      subject,
      path,
      role,
      message,
      advice: "Narrow the token's entry; or grant the user these too, as `explain` shows.",
    };
  });
}

/** An own NoAccess is taken to be meant. */
function hidingGroups(state: State, cell: Cell, groups: readonly Subject[]): Report[] {
  const {
    subject: { name: subject },
    path,
    grants,
  } = cell;
  if (state.model.inheritance !== 'replace' || groups.length === 0) return [];
  const hidden = underneath(state, cell, groups).filter((entry) => entry.subject !== cell.subject);
  if (hidden.length === 0 || [...grants, ...hidden].some(({ role }) => state.cancels(role))) return [];
  const held = permissions(state, subject, path);
  const lostOf = (role: string): string[] =>
    relevant(state, role, path).filter((privilege) => held[privilege] === undefined);
  const wider = hidden.filter(({ role }) => lostOf(role).length > 0);
  if (wider.length === 0) return [];
  const names = wider.map((entry) => `${entry.role} for ${entry.subject.name} on ${entry.path}`).join(' and ');
  const lost = sorted(new Set(wider.flatMap(({ role }) => lostOf(role))));
  return [
    {
      code: 'hides-group',
      subject,
      path,
      role: grants[0]?.role,
      message: `the own entry of ${subject} on ${path} hides ${names}, and so takes away ${lost.join(', ')}`,
      advice: "If it is meant to add to the group's role, repeat that role beside it. If it adds nothing, revoke it.",
      changes: wider.map(({ role, propagate }) => ({
        op: 'grant',
        path,
        subject,
        role,
        propagate: propagate && grants.some((own) => own.propagate),
      })),
    },
  ];
}

/** The entries that would decide on the cell's path, under the replace rule, if the cell were not there. */
function underneath(
  { entries }: State,
  { subject, path }: Cell,
  groups: readonly Subject[],
): (Grant & Omit<Cell, 'grants'>)[] {
  for (let level: string | undefined = path; level; level = parentOf(level)) {
    for (const holders of level === path ? [groups] : [[subject], groups]) {
      const found = holders.flatMap((holder) =>
        entries
          .grantsOn(level as string, holder)
          .map((grant) => ({ ...grant, subject: holder, path: level as string })),
      );
      const applying = level === path ? found : found.filter(({ propagate }) => propagate);
      if (applying.length > 0) return applying;
    }
  }
  return [];
}

function relevant({ roles, rules }: State, role: string, path: string): string[] {
  return (roles.get(role)?.privileges ?? []).filter((privilege) => rules.matters(privilege, path));
}
