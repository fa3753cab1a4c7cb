// Viewing a user with the extra groups that an identity provider would give them.

import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { PermtreeError } from '../../../base/errors.js';
import { parseJson } from '../../../base/json.js';
import { describeUnknown } from '../../../base/near-miss.js';
import { sorted } from '../../../base/order.js';
import { quote } from '../../../base/quote.js';
import { describedProblem, requireRecord, type Who } from '../../../core/index.js';
import { Name } from './name.js';
import { attempt, useAttempt } from './problem.js';
import { Search } from './search.js';
import { navigate, type Selection, type ViewProps } from './selection.js';
import type { Snapshot } from './snapshot.js';

/** The selected subject with its extra groups, or why there is no such subject. */
export function useSelectedSubject({ snapshot, selection }: ViewProps): { value?: Who; problem?: string } {
  const { subject, groups } = selection;
  return useAttempt(
    () => (subject ? resolveSubject(snapshot, subject, groups) : undefined),
    [snapshot, subject, groups],
  );
}

/** Throws for an unknown subject or group. Ignoring a misspelt group could hide a NoAccess. */
function resolveSubject({ view, callers, names }: Snapshot, typed: string, groups: string | undefined): Who {
  const subject = names.subjectOf(typed);
  if (groups === undefined) {
    if (view.callers.has(subject)) return subject;
    throw new PermtreeError('invalid-argument', describeUnknown('user or token', subject, callers.map(names.subject)));
  }
  const who = { id: subject, groups: (parseJson(groups) ?? []) as string[] };
  const problem = describedProblem(view.rules, who);
  if (problem !== undefined)
    throw new PermtreeError('invalid-argument', `${quote(subject)} cannot be given groups: ${problem}`);
  for (const group of who.groups) requireRecord(view.groups, 'group', group);
  return who;
}

/** The groups that `who` is described with. */
export function extraGroups(who: Who): readonly string[] {
  return typeof who === 'string' ? [] : (who.groups ?? []);
}

function groupName({ names }: Snapshot, id: string): string {
  return names.subject(`@${id}`).slice(1);
}

/** Says which groups count for `who` beyond those that are stored. */
export function AsIf({ snapshot, who }: { snapshot: Snapshot; who: Who }): JSX.Element | null {
  const names = extraGroups(who).map((group) => groupName(snapshot, group));
  if (names.length === 0) return null;
  return (
    <small class="as-if">
      as if also in <Name text={names.join(', ')} />
    </small>
  );
}

/** A user who is not stored keeps an empty list of groups, which marks them as described. */
function withGroups({ view }: Snapshot, subject: string, groups: readonly string[]): Selection {
  return { groups: groups.length === 0 && view.callers.has(subject) ? undefined : JSON.stringify(groups) };
}

interface Props {
  readonly snapshot: Snapshot;
  readonly subject: string;
  readonly groups: readonly string[];
}

/** The search box that adds an extra group. */
export function GroupSearch({ snapshot, subject, groups }: Props): JSX.Element {
  const names = useMemo(
    () => sorted(snapshot.view.groups.ids()).filter((id) => !groups.includes(id)),
    [snapshot, groups],
  );
  const exactMatches = (typed: string): string[] => {
    const { value: group } = attempt(() => snapshot.names.subjectOf(typed.replace(/^@?/, '@')));
    return names.filter((id) => `@${id}` === group);
  };
  return (
    <Search
      label="As if also in group"
      placeholder="From an identity provider"
      names={names}
      toText={(group) => groupName(snapshot, group)}
      exactMatches={exactMatches}
      toSelection={(group) => withGroups(snapshot, subject, [...groups, group])}
    />
  );
}

/** The extra groups, each with a button that removes it. */
export function ExtraGroups({ snapshot, subject, groups }: Props): JSX.Element | null {
  if (groups.length === 0) return null;
  return (
    <div class="related hint">
      As if also in:
      <ul class="inline">
        {groups.map((group, at) => (
          <li key={group}>
            <Name text={groupName(snapshot, group)} />{' '}
            <button
              type="button"
              aria-label={`Leave out ${groupName(snapshot, group)}`}
              onClick={() => navigate(withGroups(snapshot, subject, groups.toSpliced(at, 1)))}
            >
              ✕
            </button>
          </li>
        ))}
      </ul>
    </div>
  );
}
