import { type Cell, type EngineView, EVERYONE, type Grant, isGroup, lastsAsLong, showPath } from '../../core/index.js';
import type { Idleness, Report } from '../../system-api/finding.js';
import { systemOf } from '../../system-api/registry.js';

/** Finds the roles of one subject on one path that have no effect. */
export function lintNoEffect(view: EngineView, cell: Cell): Report[] {
  const { path } = cell;
  const subject = cell.subject.name;
  return cell.grants.flatMap((grant): Report | [] => {
    const cause = whyNoEffect(view, cell, grant);
    if (cause === undefined) return [];
    const entry = { path, subject, role: grant.role };
    const message = `${grant.role} for ${subject} on ${showPath(path)} has no effect: ${cause.why}`;
    return {
      code: 'no-effect',
      ...entry,
      message,
      advice: cause.advice ?? 'Revoke it.',
      changes: cause.advice ? [] : [{ op: 'revoke', ...entry }],
    };
  });
}

function whyNoEffect(view: EngineView, cell: Cell, grant: Grant): Idleness | undefined {
  const { subject, grants } = cell;
  const { role, propagate } = grant;
  const { model, tokens } = view;
  if (model.superusers.includes(subject.name)) return { why: 'a superuser holds everything' };
  if (tokens.get(subject.name)?.privsep === false) {
    return {
      why: "the token is not separated, and has just its user's privileges",
      advice: 'Set --privsep 1 on the token, or revoke the entry.',
    };
  }
  const cancels = (other: Grant): boolean =>
    other.role !== role && view.cancels(other.role) && (other.propagate || !propagate) && lastsAsLong(other, grant);
  if (grants.some(cancels)) return { why: 'the NoAccess beside it cancels it' };
  if (isGroup(subject.name) && subject.name !== EVERYONE && !subject.members?.size) {
    return { why: 'the group has no members', advice: 'Add members, or revoke the entry.' };
  }
  return systemOf(model).whyNoEffect?.(view, cell, grant);
}
