import type { JSX } from 'preact';
import { describedProblem } from '../../../core/index.js';
import { attempt } from './problem.js';
import { Search } from './search.js';
import type { Selection } from './selection.js';
import type { World } from './world.js';

/** A privilege's explanation closes when the subject changes. */
export const selectSubject = (subject: string): Selection => ({ subject, privilege: undefined });

/** It also takes a user who is not stored. Where every user has a realm, the realm may be left out. */
export function SubjectSearch({ placeholder, world }: { placeholder: string; world: World }): JSX.Element {
  const { callers, users, rules } = world.view;
  const isValidName = (id: string): boolean => id.includes('!') || describedProblem(rules, { id }) === undefined;
  const exactMatches = (typed: string): string[] => {
    const { value: subject = '' } = attempt(() => world.names.subjectOf(typed));
    if (callers.has(subject)) return [subject];
    return isValidName(typed) ? [] : world.callers.filter((id) => users.has(id) && id.replace(/@[^@]*$/, '') === typed);
  };
  return (
    <Search
      label="User or token"
      placeholder={placeholder}
      names={world.callers}
      describe={(name) => world.describe(name)}
      textOf={world.names.subject}
      exactMatches={exactMatches}
      takesAsTyped={(typed, hasSuggestions) => isValidName(typed) || !hasSuggestions}
      selectionOf={selectSubject}
    />
  );
}
