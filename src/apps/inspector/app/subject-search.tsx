import type { JSX } from 'preact';
import { describedProblem } from '../../../core/index.js';
import type { OpenConfig } from './open-config.js';
import { attempt } from './problem.js';
import { Search } from './search.js';
import type { Selection } from './selection.js';

/** Selects a subject, and closes the explanation of a privilege. */
export const selectSubject = (subject: string): Selection => ({ subject, privilege: undefined });

/** The search box for a user or token. It also accepts a user who is not stored, and a name without its realm. */
export function SubjectSearch({ placeholder, config }: { placeholder: string; config: OpenConfig }): JSX.Element {
  const { callers, users, rules } = config.view;
  const isValidName = (id: string): boolean => id.includes('!') || describedProblem(rules, { id }) === undefined;
  const exactMatches = (typed: string): string[] => {
    const { value: subject = '' } = attempt(() => config.names.subjectOf(typed));
    if (callers.has(subject)) return [subject];
    return isValidName(typed)
      ? []
      : config.callers.filter((id) => users.has(id) && id.replace(/@[^@]*$/, '') === typed);
  };
  return (
    <Search
      label="User or token"
      placeholder={placeholder}
      names={config.callers}
      describe={(name) => config.describe(name)}
      toText={config.names.subject}
      exactMatches={exactMatches}
      takesAsTyped={(typed, hasSuggestions) => isValidName(typed) || !hasSuggestions}
      toSelection={selectSubject}
    />
  );
}
