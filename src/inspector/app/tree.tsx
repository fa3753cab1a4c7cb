import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import { type Origin, standingOf } from '../../analysis/standing.js';
import { append } from '../../base/multimap.js';
import { levelsOf, parentOf } from '../../engine/path.js';
import { Breakable, Name, Paged } from './parts.js';
import { hrefTo, type Scene } from './selection.js';

const PAGE = 25;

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

interface TreeProps extends Scene {
  /** A user; or a token and its user. */
  readonly subjects: readonly string[];
  readonly selected: string | undefined;
}

interface NodeProps extends TreeProps {
  readonly path: string;
  readonly weights: ReadonlyMap<string, number>;
}

type Standing = ReturnType<typeof standingOf>;

export function Tree(props: TreeProps): JSX.Element {
  const { world, subjects } = props;
  const [subject = ''] = subjects;
  const weights = useMemo(() => world.weightsFor(subject), [world, subject]);
  return (
    <section class={`tree of-${subjects.length}`} aria-label="Paths">
      <div class="row head">
        <span>Path</span>
        {subjects.map((name) => (
          <Breakable key={name} text={name} />
        ))}
      </div>
      <Node key={subject} {...props} path="/" weights={weights} />
    </section>
  );
}

function Node(props: NodeProps): JSX.Element {
  const { world, context, subjects, selected, path, weights } = props;
  const toSelected = selected === undefined ? undefined : levelsOf(selected).find((level) => parentOf(level) === path);
  const isSelected = path === selected;
  const [isOpen, setOpen] = useState(path === '/' || world.childrenOf(path).some((child) => weights.has(child)));
  const [showsAll, setShowsAll] = useState(path === '/');
  const standings = useMemo(
    () => subjects.map((subject) => standingOf(world.engine, subject, path, context)),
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
              aria-label={`Paths below ${path}`}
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
            {path}
          </a>
        </span>
        {standings.map((standing, at) => (
          <Summary key={subjects[at]} standing={standing} {...props} />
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
            {hidden.toLocaleString('en')} more below {path}, which only inherit
          </button>
        </p>
      )}
    </>
  );
}

function markOf(origin: Origin, { world }: Scene): string {
  return origin === 'linked' && world.state.rules.links ? '◆ through a link' : MARKS[origin];
}

function Summary({ standing, ...scene }: Scene & { standing: Standing }): JSX.Element {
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
    </span>
  );
}

/** Those that are never checked on the path are left out at first, unless they are held. */
function Privileges({ standings, ...props }: NodeProps & { standings: readonly Standing[] }): JSX.Element {
  const { world, selection, subjects, path } = props;
  const [showsAll, setShowsAll] = useState(false);
  const all = [...(standings[0]?.keys() ?? [])];
  const isHeld = (privilege: string): boolean =>
    !['none', 'blocked'].includes(standings[0]?.get(privilege)?.origin ?? 'none');
  const shown = all.filter(
    (each) => showsAll || each === selection.privilege || isHeld(each) || world.state.rules.matters(each, path),
  );
  return (
    <section class="privileges" aria-label={`Privileges on ${path}`}>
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
      {shown.length < all.length && (
        <p class="more">
          <button type="button" onClick={() => setShowsAll(true)}>
            {all.length - shown.length} more, which are not checked here
          </button>
        </p>
      )}
    </section>
  );
}
