// What a row of the tree shows: a summary of what is held, and each privilege once it is opened.

import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Origins, PrivilegeOrigin } from '../../../analysis/overview.js';
import { append } from '../../../base/multimap.js';
import { printable } from '../../../base/quote.js';
import type { Entry } from '../../../core/index.js';
import { Expiring } from './expiring.js';
import { Breakable, Name } from './name.js';
import { MAX_LISTED } from './privilege-list.js';
import { hrefTo, type ViewProps } from './selection.js';

/** Each label has a symbol and words, so that none depends on colour. */
const ORIGIN_LABELS: Record<PrivilegeOrigin, string> = {
  here: '● granted here',
  inherited: '↓ inherited',
  linked: '◆ through a pool',
  policy: '§ by a policy',
  superuser: '★ superuser',
  blocked: '✕ blocked',
  none: '– not held',
};

interface PrivilegesProps extends ViewProps {
  readonly subjects: readonly string[];
  readonly path: string;
  /** One for each subject. */
  readonly originsBySubject: readonly Origins[];
}

function originLabel(origin: PrivilegeOrigin, { config }: ViewProps): string {
  if (origin !== 'linked' || !config.view.rules.links) return ORIGIN_LABELS[origin];
  // In a system's own tree, the translation's links appear as parents.
  return config.tree.objects ? ORIGIN_LABELS.inherited : '◆ through a link';
}

interface SummaryProps extends ViewProps {
  readonly path: string;
  readonly origins: Origins;
  readonly expiring: readonly Entry[];
}

/** How many privileges a subject holds on a path, by origin. */
export function Summary({ origins, expiring, path, ...props }: SummaryProps): JSX.Element {
  const byOrigin = new Map<PrivilegeOrigin, string[][]>();
  for (const { origin, roles } of origins.values()) if (origin !== 'none') append(byOrigin, origin, roles);
  return (
    <span class="summary">
      {byOrigin.size === 0 && <span class="quiet">nothing</span>}
      {Array.from(byOrigin, ([origin, roles]) => (
        <span key={origin}>
          <span class={`mark ${origin}`}>{originLabel(origin, props)}</span>{' '}
          <Name text={[...new Set(roles.flat())].join(', ')} />{' '}
          <small>
            {roles.length === origins.size ? 'all' : roles.length} {roles.length === 1 ? 'privilege' : 'privileges'}
          </small>
        </span>
      ))}
      {expiring.map((entry, at) => (
        <Expiring key={at} entry={entry} here={path} />
      ))}
    </span>
  );
}

/**
 * Each privilege with its origin. At first it hides those that are neither held nor ever checked on the path, and in a
 * long list all that no entry gives.
 */
export function Privileges({ originsBySubject, ...props }: PrivilegesProps): JSX.Element {
  const { config, selection, subjects, path } = props;
  const [showsAll, setShowsAll] = useState(false);
  const [filter, setFilter] = useState('');
  const all = [...(originsBySubject[0]?.keys() ?? [])];
  const firstOrigin = (privilege: string): PrivilegeOrigin => originsBySubject[0]?.get(privilege)?.origin ?? 'none';
  const relevant = all.filter(
    (each) => !['none', 'blocked'].includes(firstOrigin(each)) || config.view.rules.matters(each, path),
  );
  const isLong = relevant.length > MAX_LISTED;
  const first = isLong ? relevant.filter((each) => firstOrigin(each) !== 'none') : relevant;
  const wanted = filter.trim().toLowerCase();
  const shown = all.filter((each) =>
    wanted ? each.toLowerCase().includes(wanted) : showsAll || each === selection.privilege || first.includes(each),
  );
  return (
    <section class="privileges" aria-label={`Privileges on ${printable(config.names.path(path))}`}>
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
          {originsBySubject.map((origins, at) => {
            const origin = origins.get(privilege)?.origin ?? 'none';
            return (
              <span key={subjects[at]} class={`mark ${origin}`}>
                {originLabel(origin, props)}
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
