// What a row of the tree shows: a summary of what is held, and each privilege once it is opened.

import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Origin, standingOf } from '../../../analysis/standing.js';
import { append } from '../../../base/multimap.js';
import { printable } from '../../../base/quote.js';
import type { Entry } from '../../../core/index.js';
import { Expiring } from './expiring.js';
import { Breakable, Name } from './name.js';
import { MOST_LISTED } from './privilege-list.js';
import { hrefTo, type Scene } from './selection.js';

/** Each has a sign and words, so that colour only helps. */
const MARKS: Record<Origin, string> = {
  here: '● granted here',
  inherited: '↓ inherited',
  linked: '◆ through a pool',
  policy: '§ by a policy',
  superuser: '★ superuser',
  blocked: '✕ blocked',
  none: '– not held',
};

type Standing = ReturnType<typeof standingOf>;

interface PrivilegesProps extends Scene {
  readonly subjects: readonly string[];
  readonly path: string;
  /** One for each subject. */
  readonly standings: readonly Standing[];
}

function markOf(origin: Origin, { world }: Scene): string {
  if (origin !== 'linked' || !world.view.rules.links) return MARKS[origin];
  // A system's own tree has what its translation makes links of.
  return world.outline.objects ? MARKS.inherited : '◆ through a link';
}

interface SummaryProps extends Scene {
  readonly path: string;
  readonly standing: Standing;
  readonly expiring: readonly Entry[];
}

export function Summary({ standing, expiring, path, ...scene }: SummaryProps): JSX.Element {
  const byOrigin = new Map<Origin, string[][]>();
  for (const { origin, roles } of standing.values()) if (origin !== 'none') append(byOrigin, origin, roles);
  return (
    <span class="summary">
      {byOrigin.size === 0 && <span class="quiet">nothing</span>}
      {Array.from(byOrigin, ([origin, roles]) => (
        <span key={origin}>
          <span class={`mark ${origin}`}>{markOf(origin, scene)}</span>{' '}
          <Name text={[...new Set(roles.flat())].join(', ')} />{' '}
          <small>
            {roles.length === standing.size ? 'all' : roles.length} {roles.length === 1 ? 'privilege' : 'privileges'}
          </small>
        </span>
      ))}
      {expiring.map((entry, at) => (
        <Expiring key={at} entry={entry} here={path} />
      ))}
    </span>
  );
}

/** Those that are never checked on the path are left out at first, unless they are held. Of a long list, so are all that no entry gives. */
export function Privileges({ standings, ...props }: PrivilegesProps): JSX.Element {
  const { world, selection, subjects, path } = props;
  const [showsAll, setShowsAll] = useState(false);
  const [filter, setFilter] = useState('');
  const all = [...(standings[0]?.keys() ?? [])];
  const originOf = (privilege: string): Origin => standings[0]?.get(privilege)?.origin ?? 'none';
  const relevant = all.filter(
    (each) => !['none', 'blocked'].includes(originOf(each)) || world.view.rules.matters(each, path),
  );
  const isLong = relevant.length > MOST_LISTED;
  const first = isLong ? relevant.filter((each) => originOf(each) !== 'none') : relevant;
  const wanted = filter.trim().toLowerCase();
  const shown = all.filter((each) =>
    wanted ? each.toLowerCase().includes(wanted) : showsAll || each === selection.privilege || first.includes(each),
  );
  return (
    <section class="privileges" aria-label={`Privileges on ${printable(world.names.path(path))}`}>
      {isLong && (
        <p class="filter">
          <input
            type="search"
            aria-label="Find a privilege"
            placeholder="Find a privilege"
            value={filter}
            onInput={(event) => setFilter(event.currentTarget.value)}
          />
        </p>
      )}
      {shown.map((privilege) => (
        <a key={privilege} class="row" href={hrefTo({ privilege })} aria-current={privilege === selection.privilege}>
          <Breakable text={privilege} />
          {standings.map((standing, at) => {
            const origin = standing.get(privilege)?.origin ?? 'none';
            return (
              <span key={subjects[at]} class={`mark ${origin}`}>
                {markOf(origin, props)}
              </span>
            );
          })}
        </a>
      ))}
      {!wanted && shown.length < all.length && (
        <p class="more">
          <button type="button" onClick={() => setShowsAll(true)}>
            {all.length - shown.length} more, which are {isLong ? 'not held' : 'not checked here'}
          </button>
        </p>
      )}
    </section>
  );
}
