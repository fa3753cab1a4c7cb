import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { holdersOn } from '../../../analysis/standing.js';
import { sorted } from '../../../base/order.js';
import { Expiring, expiringOn } from './expiring.js';
import { Paged } from './paged.js';
import { Namesake, Path, Place } from './path.js';
import { PathSearch } from './path-search.js';
import { PrivilegeList } from './privilege-list.js';
import { attempt, Problem } from './problem.js';
import { go, hrefTo, type Scene } from './selection.js';
import { Subjects } from './subjects.js';

export function PathView({ world, selection, context }: Scene): JSX.Element {
  const { privilege = '' } = selection;
  const { outline } = world;
  const { value: path, problem } = attempt(() => {
    if (privilege !== '') world.view.catalog.slotOf(privilege);
    return world.pathOf(selection.path ?? outline.childrenOf()[0] ?? '/');
  });
  const holders = useMemo(() => (path ? holdersOn(world.engine, path, context) : []), [world, path, context]);
  const expiring = useMemo(() => (path ? expiringOn(world, path) : []), [world, path]);
  const shown = holders.filter(([held]) => privilege === '' || held.includes(privilege));
  const privileges = sorted(world.engine.model.privileges.filter(world.names.isShown));
  const linkTo = (each: string): JSX.Element => (
    <a href={hrefTo({ path: each })}>
      <Place path={each} outline={outline} />
    </a>
  );
  // A system's tree shows one parent. A link to anything but an object is the translation's own affair.
  const isElsewhere = (parent: string): boolean =>
    !outline.objects || (outline.objects.has(parent) && parent !== outline.parentOf(path ?? '/'));
  const neighbours: [string, readonly string[]][] = path
    ? [
        ['Above:', outline.levelsOf(path).slice(0, -1)],
        [world.view.rules.links ? 'Linked to:' : 'In pool:', world.view.links.parentsOf(path).filter(isElsewhere)],
        ['Below:', outline.childrenOf(path)],
      ]
    : [];

  return (
    <>
      <div class="bar">
        <PathSearch label={outline.objects ? 'Object' : 'Path'} world={world} />
        <label>
          Only who holds
          <select value={privilege} onChange={(event) => go({ privilege: event.currentTarget.value })}>
            <option value="">anything</option>
            {privileges.map((each) => (
              <option key={each}>{each}</option>
            ))}
          </select>
        </label>
      </div>
      <Problem message={problem} />
      {path && (
        <h2>
          Who can do what on <Path path={path} /> <Namesake path={path} outline={outline} />
        </h2>
      )}
      {neighbours.map(
        ([label, paths]) =>
          paths.length > 0 && (
            <div key={label + path} class="related">
              {label}{' '}
              <Paged items={paths} size={12} class="inline">
                {linkTo}
              </Paged>
            </div>
          ),
      )}
      {path && (
        <Paged key={`expiring ${path}`} items={expiring} size={12} class="expiring">
          {(entry) => <Expiring entry={entry} here={path} />}
        </Paged>
      )}
      {path && shown.length === 0 && <p>Nobody.</p>}
      <Paged key={path} items={shown} size={25} class="cards">
        {([held, subjects]) => (
          <>
            <Subjects names={subjects} selectionOf={(subject) => ({ view: undefined, subject, path })} />
            {held.length === privileges.length ? <p>All {held.length} privileges</p> : <PrivilegeList names={held} />}
          </>
        )}
      </Paged>
    </>
  );
}
