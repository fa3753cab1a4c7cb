import type { JSX } from 'preact';
import { attempt } from './problem.js';
import { Search } from './search.js';
import type { World } from './world.js';

/** It also takes a path that the config does not name. */
export function PathSearch({ label, world }: { label: string; world: World }): JSX.Element {
  const { outline } = world;
  const exactMatches = (typed: string): string[] => {
    const { value: spelled } = attempt(() => world.pathOf(typed));
    const known = spelled !== undefined && outline.paths.has(spelled) ? [spelled] : [];
    if (typed.startsWith('/')) return known;
    return [...new Set([...known, ...[...outline.paths].filter((path) => outline.nameOf(path) === typed)])];
  };
  return (
    <Search
      label={label}
      placeholder={outline.objects ? 'Search by name or type' : 'Any path'}
      names={outline.paths}
      describe={(path) => outline.describe(path)}
      textOf={world.names.path}
      exactMatches={exactMatches}
      takesAsTyped={(typed, hasSuggestions) => typed.startsWith('/') || !hasSuggestions}
      selectionOf={(path) => ({ path })}
    />
  );
}
