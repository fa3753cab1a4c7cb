import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { privilegeOrigins } from '../../../analysis/overview.js';
import { printable } from '../../../base/quote.js';
import { nameOf, userOfToken, type Who, withSubject } from '../../../core/index.js';
import { expiringFor } from './expiring.js';
import { AsIf } from './extra-groups.js';
import { Breakable } from './name.js';
import { Paged } from './paged.js';
import { Path, TreeLabel } from './path.js';
import { hrefTo, type ViewProps } from './selection.js';
import { Privileges, Summary } from './tree-row.js';

const PAGE_SIZE = 25;
/** A world with no more objects than this is shown whole. */
const MAX_EXPANDED_OBJECTS = 100;

interface TreeProps extends ViewProps {
  readonly who: Who;
  readonly selected: string | undefined;
}

interface NodeProps extends TreeProps {
  /** A user; or a token and its user. */
  readonly subjects: readonly string[];
  readonly path: string;
  readonly weights: ReadonlyMap<string, number>;
}

/** The tree of paths, with a column for the subject, and for a token another for its user. */
export function Tree(props: TreeProps): JSX.Element {
  const { config, who } = props;
  const subject = nameOf(who);
  const subjects = config.view.tokens.has(subject) ? [subject, userOfToken(subject)] : [subject];
  const weights = useMemo(() => config.weightsFor(who), [config, who]);
  return (
    <section class={`tree of-${subjects.length}`} aria-label="Paths">
      <div class="row head">
        <span>{config.tree.objects ? 'Object' : 'Path'}</span>
        {subjects.map((name) => (
          <span key={name}>
            <Breakable text={config.names.subject(name)} /> <AsIf config={config} who={who} />
          </span>
        ))}
      </div>
      {config.tree.childrenOf().map((path) => (
        <Node key={JSON.stringify([who, path])} {...props} subjects={subjects} path={path} weights={weights} />
      ))}
    </section>
  );
}

function Node(props: NodeProps): JSX.Element {
  const { config, context, who, subjects, selected, path, weights } = props;
  const { tree } = config;
  const toSelected =
    selected === undefined ? undefined : tree.levelsOf(selected).find((level) => tree.parentOf(level) === path);
  const depth = tree.levelsOf(path).length - 1;
  const isWhole = depth === 0 || (tree.objects !== undefined && tree.objects.size <= MAX_EXPANDED_OBJECTS);
  const isSelected = path === selected;
  const [isOpen, setOpen] = useState(isWhole || tree.childrenOf(path).some((child) => weights.has(child)));
  const [showsAll, setShowsAll] = useState(isWhole);
  const { originsBySubject, expiring } = useMemo(
    () =>
      withSubject(config.view, who, () => ({
        originsBySubject: subjects.map((subject) => privilegeOrigins(config.engine, subject, path, context)),
        expiring: subjects.map((subject) => expiringFor(config, subject, path)),
      })),
    [config, context],
  );
  const row = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (toSelected) setOpen(true);
    if (isSelected) row.current?.scrollIntoView({ block: 'nearest' });
  }, [toSelected, isSelected]);

  const all = tree.childrenOf(path);
  const listed = useMemo(() => {
    const byWeight = (weight: number): string[] => all.filter((child) => (weights.get(child) ?? 0) === weight);
    return all.length <= PAGE_SIZE
      ? all.filter((child) => showsAll || weights.has(child))
      : [2, 1, ...(showsAll ? [0] : [])].flatMap(byWeight);
  }, [all, weights, showsAll]);
  const isBeyond = toSelected !== undefined && !listed.slice(0, PAGE_SIZE).includes(toSelected);
  const shown = isBeyond ? [toSelected, ...listed.filter((child) => child !== toSelected)] : listed;
  const hidden = all.length - listed.length;

  return (
    <>
      <div class={isSelected ? 'row selected' : 'row'} ref={row} data-path={path}>
        <span class={`place depth-${Math.min(depth, 5)}`}>
          {all.length > 0 || toSelected ? (
            <button
              type="button"
              class="fold"
              aria-expanded={isOpen}
              aria-label={`Paths below ${printable(config.names.path(path))}`}
              onClick={() => setOpen(!isOpen)}
            >
              {isOpen ? '▾' : '▸'}
            </button>
          ) : (
            <span class="fold" />
          )}
          <a
            class="path"
            href={hrefTo({ path: isSelected ? undefined : path, privilege: undefined })}
            aria-current={isSelected}
          >
            <TreeLabel path={path} tree={tree} />
          </a>
        </span>
        {originsBySubject.map((origins, at) => (
          <Summary key={subjects[at]} origins={origins} expiring={expiring[at] ?? []} {...props} />
        ))}
      </div>
      {isSelected && <Privileges {...props} originsBySubject={originsBySubject} />}
      {isOpen && shown.length > 0 && (
        <Paged items={shown} size={PAGE_SIZE}>
          {(child) => <Node {...props} path={child} />}
        </Paged>
      )}
      {isOpen && hidden > 0 && (
        <p class="more">
          <button type="button" onClick={() => setShowsAll(true)}>
            {hidden.toLocaleString('en')} more below <Path path={path} />
            {tree.objects ? '' : ', which only inherit'}
          </button>
        </p>
      )}
    </>
  );
}
