import type { JSX } from 'preact';
import type { OpenConfig } from './open-config.js';
import { attempt } from './problem.js';
import { Search } from './search.js';

/** The search box for a path or object. It also accepts a path that the config does not name. */
export function PathSearch({ label, config }: { label: string; config: OpenConfig }): JSX.Element {
  const { tree } = config;
  const exactMatches = (typed: string): string[] => {
    const { value: spelled } = attempt(() => config.resolvePath(typed));
    const known = spelled !== undefined && tree.paths.has(spelled) ? [spelled] : [];
    if (typed.startsWith('/')) return known;
    return [...new Set([...known, ...[...tree.paths].filter((path) => tree.label(path) === typed)])];
  };
  return (
    <Search
      label={label}
      placeholder={tree.objects ? 'Search by name or type' : 'Any path'}
      names={tree.paths}
      describe={(path) => tree.describe(path)}
      toText={config.names.path}
      exactMatches={exactMatches}
      takesAsTyped={(typed, hasSuggestions) => typed.startsWith('/') || !hasSuggestions}
      toSelection={(path) => ({ path })}
    />
  );
}
