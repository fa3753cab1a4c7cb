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
import type { OpenConfig } from './open-config.js';
import { attempt, useAttempt } from './problem.js';
import { Search } from './search.js';
import { navigate, type Selection, type ViewProps } from './selection.js';

/** The selected subject with its extra groups, or why there is no such subject. */
export function useSelectedSubject({ config, selection }: ViewProps): { value?: Who; problem?: string } {
  const { subject, groups } = selection;
  return useAttempt(() => (subject ? resolveSubject(config, subject, groups) : undefined), [config, subject, groups]);
}

/** Throws for an unknown subject or group. Ignoring a misspelt group could hide a NoAccess. */
function resolveSubject({ view, callers, names }: OpenConfig, typed: string, groups: string | undefined): Who {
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

function groupName({ names }: OpenConfig, id: string): string {
  return names.subject(`@${id}`).slice(1);
}

/** Says which groups count for `who` beyond those that are stored. */
export function AsIf({ config, who }: { config: OpenConfig; who: Who }): JSX.Element | null {
  const names = extraGroups(who).map((group) => groupName(config, group));
  if (names.length === 0) return null;
  return (
    <small class="as-if">
      as if also in <Name text={names.join(', ')} />
    </small>
  );
}

/** A user who is not stored keeps an empty list of groups, which marks them as described. */
function withGroups({ view }: OpenConfig, subject: string, groups: readonly string[]): Selection {
  return { groups: groups.length === 0 && view.callers.has(subject) ? undefined : JSON.stringify(groups) };
}

interface Props {
  readonly config: OpenConfig;
  readonly subject: string;
  readonly groups: readonly string[];
}

/** The search box that adds an extra group. */
export function GroupSearch({ config, subject, groups }: Props): JSX.Element {
  const names = useMemo(() => sorted(config.view.groups.ids()).filter((id) => !groups.includes(id)), [config, groups]);
  const exactMatches = (typed: string): string[] => {
    const { value: group } = attempt(() => config.names.subjectOf(typed.replace(/^@?/, '@')));
    return names.filter((id) => `@${id}` === group);
  };
  return (
    <Search
      label="As if also in group"
      placeholder="From an identity provider"
      names={names}
      toText={(group) => groupName(config, group)}
      exactMatches={exactMatches}
      toSelection={(group) => withGroups(config, subject, [...groups, group])}
    />
  );
}

/** The extra groups, each with a button that removes it. */
export function ExtraGroups({ config, subject, groups }: Props): JSX.Element | null {
  if (groups.length === 0) return null;
  return (
    <div class="related hint">
      As if also in:
      <ul class="inline">
        {groups.map((group, at) => (
          <li key={group}>
            <Name text={groupName(config, group)} />{' '}
            <button
              type="button"
              aria-label={`Leave out ${groupName(config, group)}`}
              onClick={() => navigate(withGroups(config, subject, groups.toSpliced(at, 1)))}
            >
              ✕
            </button>
          </li>
        ))}
      </ul>
    </div>
  );
}
