// How a user who lacks a level could get it.

import { sorted } from '../../base/order.js';
import { printable } from '../../base/quote.js';
import { levelsOf } from '../../core/index.js';
import { joinRemedies, type Remedy } from '../../system-api/installation.js';
import { enableCall, grantCall } from './commands.js';
import { nounOf } from './known-tables.js';
import type { Level } from './model.js';
import { shownPath, tryResolvePath } from './names.js';
import { listObjects } from './objects.js';
import type { Records } from './records.js';
import { scopeAt } from './scope.js';

const MOST_NAMED = 10;

/** The least that VergeOS can give is one level, with any that it sets, on the scope that was asked about. */
export function* findRemedies(records: Records, user: string, path: string, level: Level): Iterable<Remedy> {
  const account = records.view.users.get(user);
  if (!account || tryResolvePath(records, path) !== path) return;
  const first = account.enabled ? [] : [enableCall(records, user)];
  yield* first;
  const { notes, ...remedy } = joinRemedies([...first, grantCall(records, user, path, level)]);
  const all = [...describeReach(records, path, level), ...describeDisabledGroups(records, user, path, level), ...notes];
  yield { ...remedy, notes: all.map(printable) };
}

function describeReach(records: Records, path: string, level: Level): string[] {
  const scope = scopeAt(path);
  if (scope === 'cloud') return ['A permission on the cloud covers every row of every table, also those made later.'];
  const noun = nounOf(scope.type);
  if ('id' in scope) return level === 'create' ? [`To make a new ${noun}, create is needed on /${scope.type}.`] : [];
  const known = listObjects(records)
    .filter(({ parent }) => parent === path)
    .map((row) => shownPath(records, row.path));
  const more = known.length > MOST_NAMED ? ` and ${known.length - MOST_NAMED} more` : '';
  const named = known.length > 0 ? ` Those known here: ${known.slice(0, MOST_NAMED).join(', ')}${more}.` : '';
  return [`A permission on the table covers every ${noun}, also those made later.${named}`];
}

/** The engine's explanation cannot show these, since it holds a disabled group as empty. */
function describeDisabledGroups(records: Records, user: string, path: string, level: Level): string[] {
  const around = (member: string): Set<string> => {
    const groups = new Set(records.groupsOf(member));
    for (const group of groups) for (const outer of records.groupsOf(`@${group}`)) groups.add(outer);
    return groups;
  };
  const holds = (group: string): boolean =>
    levelsOf(path).some((above) => records.permissions.levelsOf(`@${group}`, above).includes(level));
  return sorted(around(user))
    .filter((group) => !records.isEnabled(group) && [group, ...around(`@${group}`)].some(holds))
    .map((group) => `${user} is in @${group}, which has ${level} there but is disabled.`);
}
