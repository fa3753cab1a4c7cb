import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import { groupCallersByPrivileges } from '../../../analysis/overview.js';
import { sorted } from '../../../base/order.js';
import { Expiring, expiringOn } from './expiring.js';
import { Paged } from './paged.js';
import { Disambiguation, Path, TreeLabel } from './path.js';
import { PathSearch } from './path-search.js';
import { PrivilegeList } from './privilege-list.js';
import { attempt, Problem } from './problem.js';
import { hrefTo, navigate, type ViewProps } from './selection.js';
import { Subjects } from './subjects.js';

/** Who holds what on one path. */
export function PathView({ config, selection, context }: ViewProps): JSX.Element {
  const { privilege = '' } = selection;
  const { tree } = config;
  const { value: path, problem } = attempt(() => {
    if (privilege !== '') config.view.catalog.slotOf(privilege);
    return config.resolvePath(selection.path ?? tree.childrenOf()[0] ?? '/');
  });
  const holders = useMemo(
    () => (path ? groupCallersByPrivileges(config.engine, path, context) : []),
    [config, path, context],
  );
  const expiring = useMemo(() => (path ? expiringOn(config, path) : []), [config, path]);
  const shown = holders.filter(([held]) => privilege === '' || held.includes(privilege));
  const privileges = sorted(config.engine.model.privileges.filter(config.names.isShown));
  const linkTo = (each: string): JSX.Element => (
    <a href={hrefTo({ path: each })}>
      <TreeLabel path={each} tree={tree} />
    </a>
  );
  // A system's tree shows one parent. A link to anything but an object exists only in the translation.
  const isElsewhere = (parent: string): boolean =>
    !tree.objects || (tree.objects.has(parent) && parent !== tree.parentOf(path ?? '/'));
  const neighbours: [string, readonly string[]][] = path
    ? [
        ['Above:', tree.levelsOf(path).slice(0, -1)],
        [config.view.rules.links ? 'Linked to:' : 'In pool:', config.view.links.parentsOf(path).filter(isElsewhere)],
        ['Below:', tree.childrenOf(path)],
      ]
    : [];

  return (
    <>
      <div class="bar">
        <PathSearch label={tree.objects ? 'Object' : 'Path'} config={config} />
        <label>
          Only who holds
          <select value={privilege} onChange={(event) => navigate({ privilege: event.currentTarget.value })}>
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
          Who can do what on <Path path={path} /> <Disambiguation path={path} tree={tree} />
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
            <Subjects names={subjects} toSelection={(subject) => ({ view: undefined, subject, path })} />
            {held.length === privileges.length ? <p>All {held.length} privileges</p> : <PrivilegeList names={held} />}
          </>
        )}
      </Paged>
    </>
  );
}
