import type { JSX } from 'preact';
import { attempt } from './problem.js';
import { Search } from './search.js';
import type { Snapshot } from './snapshot.js';

/** The search box for a path or object. It also accepts a path that the config does not name. */
export function PathSearch({ label, snapshot }: { label: string; snapshot: Snapshot }): JSX.Element {
  const { tree } = snapshot;
  const exactMatches = (typed: string): string[] => {
    const { value: spelled } = attempt(() => snapshot.resolvePath(typed));
    const known = spelled !== undefined && tree.paths.has(spelled) ? [spelled] : [];
    if (typed.startsWith('/')) return known;
    return [...new Set([...known, ...[...tree.paths].filter((path) => tree.nameOf(path) === typed)])];
  };
  return (
    <Search
      label={label}
      placeholder={tree.objects ? 'Search by name or type' : 'Any path'}
      names={tree.paths}
      describe={(path) => tree.describe(path)}
      toText={snapshot.names.path}
      exactMatches={exactMatches}
      takesAsTyped={(typed, hasSuggestions) => typed.startsWith('/') || !hasSuggestions}
      toSelection={(path) => ({ path })}
    />
  );
}
