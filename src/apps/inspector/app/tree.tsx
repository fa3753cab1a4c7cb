import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { standingOf } from '../../../analysis/standing.js';
import { printable } from '../../../base/quote.js';
import { nameOf, userOfToken, type Who, withSubject } from '../../../core/index.js';
import { expiringFor } from './expiring.js';
import { AsIf } from './further-groups.js';
import { Privileges, Summary } from './holdings.js';
import { Breakable } from './name.js';
import { Paged } from './paged.js';
import { Path, Place } from './path.js';
import { hrefTo, type Scene } from './selection.js';

const PAGE = 25;
/** A world with no more objects than this is shown whole. */
const SMALL_WORLD = 100;

interface TreeProps extends Scene {
  readonly who: Who;
  readonly selected: string | undefined;
}

interface NodeProps extends TreeProps {
  /** A user; or a token and its user. */
  readonly subjects: readonly string[];
  readonly path: string;
  readonly weights: ReadonlyMap<string, number>;
}

export function Tree(props: TreeProps): JSX.Element {
  const { world, who } = props;
  const subject = nameOf(who);
  const subjects = world.view.tokens.has(subject) ? [subject, userOfToken(subject)] : [subject];
  const weights = useMemo(() => world.weightsFor(who), [world, who]);
  return (
    <section class={`tree of-${subjects.length}`} aria-label="Paths">
      <div class="row head">
        <span>{world.outline.objects ? 'Object' : 'Path'}</span>
        {subjects.map((name) => (
          <span key={name}>
            <Breakable text={world.names.subject(name)} /> <AsIf world={world} who={who} />
          </span>
        ))}
      </div>
      {world.outline.childrenOf().map((path) => (
        <Node key={JSON.stringify([who, path])} {...props} subjects={subjects} path={path} weights={weights} />
      ))}
    </section>
  );
}

function Node(props: NodeProps): JSX.Element {
  const { world, context, who, subjects, selected, path, weights } = props;
  const { outline } = world;
  const toSelected =
    selected === undefined ? undefined : outline.levelsOf(selected).find((level) => outline.parentOf(level) === path);
  const depth = outline.levelsOf(path).length - 1;
  const isWhole = depth === 0 || (outline.objects !== undefined && outline.objects.size <= SMALL_WORLD);
  const isSelected = path === selected;
  const [isOpen, setOpen] = useState(isWhole || outline.childrenOf(path).some((child) => weights.has(child)));
  const [showsAll, setShowsAll] = useState(isWhole);
  const [standings, expiring] = useMemo(
    () =>
      withSubject(
        world.view,
        who,
        () =>
          [
            subjects.map((subject) => standingOf(world.engine, subject, path, context)),
            subjects.map((subject) => expiringFor(world, subject, path)),
          ] as const,
      ),
    [world, context],
  );
  const row = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (toSelected) setOpen(true);
    if (isSelected) row.current?.scrollIntoView({ block: 'nearest' });
  }, [toSelected, isSelected]);

  const all = outline.childrenOf(path);
  const listed = useMemo(() => {
    const byWeight = (weight: number): string[] => all.filter((child) => (weights.get(child) ?? 0) === weight);
    return all.length <= PAGE
      ? all.filter((child) => showsAll || weights.has(child))
      : [2, 1, ...(showsAll ? [0] : [])].flatMap(byWeight);
  }, [all, weights, showsAll]);
  const isBeyond = toSelected !== undefined && !listed.slice(0, PAGE).includes(toSelected);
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
              aria-label={`Paths below ${printable(world.names.path(path))}`}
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
            <Place path={path} outline={outline} />
          </a>
        </span>
        {standings.map((standing, at) => (
          <Summary key={subjects[at]} standing={standing} expiring={expiring[at] ?? []} {...props} />
        ))}
      </div>
      {isSelected && <Privileges {...props} standings={standings} />}
      {isOpen && shown.length > 0 && (
        <Paged items={shown} size={PAGE}>
          {(child) => <Node {...props} path={child} />}
        </Paged>
      )}
      {isOpen && hidden > 0 && (
        <p class="more">
          <button type="button" onClick={() => setShowsAll(true)}>
            {hidden.toLocaleString('en')} more below <Path path={path} />
            {outline.objects ? '' : ', which only inherit'}
          </button>
        </p>
      )}
    </>
  );
}
