// Finds and shows the entries that will expire.

import type { JSX } from 'preact';
import { formatSeconds } from '../../../base/time.js';
import { type Entry, levelsOf, toEntry } from '../../../core/index.js';
import { Name } from './name.js';
import type { OpenConfig } from './open-config.js';
import { Path } from './path.js';
import { useWording } from './wording.js';

/** The expiring entries that decide for the caller on `path`. The same entries decide every privilege. */
export function expiringFor({ engine, view }: OpenConfig, caller: string, path: string): Entry[] {
  const [privilege] = engine.model.privileges;
  if (!view.clock.hasDeadlines || privilege === undefined) return [];
  const [own] = engine.explain(caller, path, privilege).sides;
  return (own?.entries ?? []).filter(({ effect, expires }) => effect === 'decides' && expires);
}

/** Anyone's entries that reach `path`, from above or by a link, and will expire. */
export function expiringOn({ view }: OpenConfig, path: string): Entry[] {
  const { clock, entries, links, model } = view;
  clock.tick();
  if (!clock.hasDeadlines) return [];
  const isCumulative = model.inheritance === 'cumulative';
  const targets = isCumulative ? [path] : [path, ...links.parentsOf(path)];
  const levels = new Set(targets.flatMap(levelsOf));
  if (isCumulative)
    for (const level of levels) for (const above of links.parentsOf(level).flatMap(levelsOf)) levels.add(above);
  return [...levels]
    .flatMap((level) => entries.cellsOn(level))
    .flatMap((cell) => cell.grants.map((grant) => toEntry(cell.path, cell.subject, grant)))
    .filter((entry) => entry.expires && (entry.propagate || targets.includes(entry.path)));
}

/** An entry that has an expiry. Its path is left out if it is `here`. */
export function Expiring({ entry, here }: { entry: Entry; here: string }): JSX.Element {
  const { role, subject, path, expires = 0 } = entry;
  const wording = useWording();
  return (
    <small>
      <Name text={wording.role(role)} /> for <Name text={wording.subject(subject)} />
      {path !== here && (
        <>
          {' '}
          on <Path path={path} />
        </>
      )}{' '}
      <span class="mark">expires {formatSeconds(expires)}</span>
    </small>
  );
}
