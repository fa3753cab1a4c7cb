// Permissions that give nothing, or are on nothing.

import { sorted } from '../../../base/order.js';
import { levelsOf } from '../../../core/index.js';
import type { Report } from '../../../system-api/finding.js';
import { DEFAULTS } from '../changes/accounts.js';
import { deleteCall } from '../commands.js';
import { nounOf, pathMeantBy } from '../known-tables.js';
import { LEVELS, type Level } from '../model.js';
import { shownPath } from '../names.js';
import type { Records } from '../records.js';
import { mayBeRoot } from '../root.js';
import { isRow, scopeAt } from '../scope.js';

/** At most one finding, for the permission of `subject` on `path`. */
export function lintPermission(records: Records, subject: string, path: string): Report[] {
  const levels = records.permissions.levelsOf(subject, path);
  const what = `${levels.join(', ') || 'the permission'} for ${subject} on ${shownPath(records, path)}`;
  const deletion = (): Pick<Report, 'advice' | 'remedy'> => ({
    advice: 'Delete the permission.',
    remedy: deleteCall(records, subject, path),
  });
  const idle = (why: string, fix = deletion()): Report[] => [
    { code: 'no-effect', subject, path, message: `${what} has no effect: ${why}`, ...fix },
  ];

  const missing = whyMissing(records, path);
  if (missing)
    return [{ code: 'unknown-path', subject, path, message: `${what} is on nothing: ${missing}`, ...deletion() }];
  if (levels.length === 0) return idle('it has no level');
  if (subject.startsWith('@') && !records.isEnabled(subject.slice(1))) {
    return idle('the group is disabled', { advice: 'Enable the group, or delete the permission.' });
  }
  if (subject.startsWith('@') && !records.view.subjects.get(subject)?.members?.size) {
    return idle('the group has no members', { advice: 'Add members, or delete the permission.' });
  }
  if (isDefault(records, subject, path, levels)) return [];
  const cover = describeCover(records, subject, path, levels);
  if (cover) return idle(`${cover} gives as much`);
  // The form's usual way to give everything ticks `create` too.
  if (!isRow(path) || !levels.includes('create') || levels.length === LEVELS.length) return [];
  return [
    {
      code: 'no-effect',
      subject,
      path,
      role: 'create',
      message: `create for ${subject} on ${shownPath(records, path)} has no effect: that row exists already`,
      advice: 'Give create on its table, or take it back.',
    },
  ];
}

/** An export has every user and group, so only their rows can be known to be missing. */
function whyMissing({ accounts }: Records, path: string): string | undefined {
  const scope = scopeAt(path);
  if (scope === 'cloud') return undefined;
  const meant = pathMeantBy(scope.type);
  if (meant) return `VergeOS has no such table, and ${meant} is likely meant`;
  if (!isRow(path) || accounts.at(path) || (scope.type !== 'users' && scope.type !== 'groups')) return undefined;
  const mayBeKeyless = scope.type === 'groups' && accounts.keys().some((each) => !accounts.recordOf(each));
  return mayBeKeyless ? undefined : `no ${nounOf(scope.type)} has that key, and it would hold for the next who does`;
}

/** Whether VergeOS itself writes such a permission. */
function isDefault(records: Records, subject: string, path: string, levels: readonly Level[]): boolean {
  const within = (defaults: readonly Level[]): boolean => levels.every((level) => defaults.includes(level));
  if (subject.startsWith('@')) return false;
  if (path === '/') return mayBeRoot(records, subject) || within(DEFAULTS.cloud);
  return records.accounts.at(path) === subject && within(DEFAULTS.ownRecord);
}

/**
 * What gives the same levels already. Groups may hold each other, so only a higher path covers a group's permission.
 */
function describeCover(records: Records, subject: string, path: string, levels: readonly Level[]): string | undefined {
  const { permissions, view } = records;
  const groups = view.subjects.groupsOf(view.subjects.obtain(subject)).map(({ name }) => name);
  const sources = levelsOf(path).flatMap((above) => {
    const holders = above !== path ? [subject, ...sorted(groups)] : subject.startsWith('@') ? [] : sorted(groups);
    return holders.map((holder) => ({ holder, above, held: permissions.levelsOf(holder, above) }));
  });
  const used = new Set(levels.map((level) => sources.find(({ held }) => held.includes(level))));
  if (used.has(undefined)) return undefined;
  const named = sources.filter((source) => used.has(source));
  return `what ${named.map(({ holder, above }) => `${holder} has on ${shownPath(records, above)}`).join(' and ')}`;
}
