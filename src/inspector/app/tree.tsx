import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { standingOf } from '../../analysis/standing.js';
import { asking, nameOf, type Who } from '../../engine/described.js';
import { userOfToken } from '../../engine/names.js';
import { levelsOf, parentOf } from '../../engine/path.js';
import { labelOf } from '../../engine/shown-path.js';
import { expiringFor } from './expiring.js';
import { Privileges, Summary } from './holdings.js';
import { Breakable } from './name.js';
import { Paged } from './paged.js';
import { Path } from './path.js';
import { hrefTo, type Scene } from './selection.js';

const PAGE = 25;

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
  const subjects = world.state.tokens.has(subject) ? [subject, userOfToken(subject)] : [subject];
  const weights = useMemo(() => world.weightsFor(who), [world, who]);
  return (
    <section class={`tree of-${subjects.length}`} aria-label="Paths">
      <div class="row head">
        <span>Path</span>
        {subjects.map((name) => (
          <Breakable key={name} text={name} />
        ))}
      </div>
      <Node key={JSON.stringify(who)} {...props} subjects={subjects} path="/" weights={weights} />
    </section>
  );
}

function Node(props: NodeProps): JSX.Element {
  const { world, context, who, subjects, selected, path, weights } = props;
  const toSelected = selected === undefined ? undefined : levelsOf(selected).find((level) => parentOf(level) === path);
  const isSelected = path === selected;
  const [isOpen, setOpen] = useState(path === '/' || world.childrenOf(path).some((child) => weights.has(child)));
  const [showsAll, setShowsAll] = useState(path === '/');
  const [standings, expiring] = useMemo(
    () =>
      asking(
        world.state,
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

  const all = world.childrenOf(path);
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
        <span class={`place depth-${Math.min(levelsOf(path).length - 1, 5)}`}>
          {all.length > 0 || toSelected ? (
            <button
              type="button"
              class="fold"
              aria-expanded={isOpen}
              aria-label={`Paths below ${labelOf(path)}`}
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
            <Path path={path} />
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
            {hidden.toLocaleString('en')} more below <Path path={path} />, which only inherit
          </button>
        </p>
      )}
    </>
  );
}
