import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useErrorBoundary, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { engineOf, type Payload, type Start } from '../payload.js';
import { FindingsView } from './findings-view.js';
import { SignIn, useLive } from './live.js';
import { Name } from './name.js';
import { Opener } from './opener.js';
import { Paged } from './paged.js';
import { PasteView } from './paste-view.js';
import { PathView } from './path-view.js';
import { usePresent } from './present.js';
import { Problem } from './problem.js';
import { go, hrefTo, type Scene, useSelection } from './selection.js';
import { SubjectView } from './subject-view.js';
import { TrialView } from './trial-view.js';
import { Voice } from './voice.js';
import { World } from './world.js';

const VIEWS = [
  [undefined, 'Users and tokens', SubjectView],
  ['path', 'Paths', PathView],
  ['findings', 'Findings', FindingsView],
  ['why', 'Why the 403?', PasteView],
  ['try', 'Try a change', TrialView],
] as const;

export function App({ start }: { start: Start }): JSX.Element {
  const [error] = useErrorBoundary();
  if (error)
    return (
      <Frame>
        <Problem message={`The inspector failed: ${error.message}`} />
      </Frame>
    );
  return start.isLive ? <FromServer /> : <FromFile payload={start.payload} />;
}

function FromFile({ payload }: { payload: Payload | undefined }): JSX.Element {
  const [world, setWorld] = useState<World>();
  useEffect(() => {
    if (payload) setWorld(new World(engineOf(payload), payload));
  }, [payload]);
  if (!world) return <Frame>{payload ? <p role="status">Loading…</p> : <Opener onOpen={setWorld} />}</Frame>;
  return (
    <Inspector
      world={world}
      action={
        !payload && (
          <button type="button" onClick={() => setWorld(undefined)}>
            Open another
          </button>
        )
      }
    />
  );
}

function FromServer(): JSX.Element {
  const live = useLive();
  if (live.needsSignIn)
    return (
      <Frame>
        <SignIn live={live} />
      </Frame>
    );
  if (!live.world)
    return (
      <Frame>
        <p role="status">{live.problem ?? 'Loading…'}</p>
      </Frame>
    );
  return (
    <Inspector
      world={live.world}
      problem={live.problem}
      action={
        <button type="button" onClick={live.signOut}>
          Sign out
        </button>
      }
    />
  );
}

function Frame({ top, children }: { top?: ComponentChildren; children: ComponentChildren }): JSX.Element {
  return (
    <>
      <header class="top">
        <h1>permtree</h1>
        {top}
      </header>
      <main>{children}</main>
    </>
  );
}

function Inspector({
  world: opened,
  action,
  problem,
}: {
  world: World;
  action: ComponentChildren;
  problem?: string;
}): JSX.Element {
  const world = usePresent(opened);
  const selection = useSelection();
  const { mfa, ip } = selection;
  const context = useMemo(() => ({ time: Date.now(), ip, mfa: mfa ? mfa === 'yes' : undefined }), [world, mfa, ip]);
  const [current, , View] = VIEWS.find(([name]) => name === selection.view) ?? VIEWS[0];
  useLayoutEffect(() => void scrollTo(0, 0), [current]);
  const top = (
    <>
      <nav>
        {VIEWS.filter(([view]) => view !== 'why' || !world.outline.objects).map(([view, label]) => (
          <a key={label} class="tab" href={hrefTo({ view })} aria-current={view === current && 'page'}>
            {view === 'path' && world.outline.objects ? 'Objects' : label}
          </a>
        ))}
      </nav>
      <span class="source quiet">
        <Name text={`${world.title} · ${world.engine.model.name}`} /> {action}
      </span>
    </>
  );
  return (
    <Frame top={top}>
      <div class="notice">
        <Problem message={problem} />
      </div>
      {world.warnings.length > 0 && <Warnings warnings={world.warnings} />}
      {hasConditions(world) && <Facts selection={selection} />}
      <Voice.Provider value={world.view.wording}>
        <View world={world} selection={selection} context={context} />
      </Voice.Provider>
    </Frame>
  );
}

function Warnings({ warnings }: { warnings: readonly string[] }): JSX.Element {
  return (
    <details class="hint" open={warnings.length <= 3}>
      <summary>Warnings from reading the config ({warnings.length.toLocaleString('en')})</summary>
      <Paged items={warnings} size={25}>
        {(warning) => <Name text={warning} />}
      </Paged>
    </details>
  );
}

/** A world's locks and shares are policies too, but ask for no facts. */
function hasConditions({ view: { policies }, outline }: World): boolean {
  return outline.objects
    ? [...policies.table.records()].some(({ conditions }) => conditions.length > 0)
    : policies.hasAny;
}

function Facts({ selection: { mfa = '', ip = '' } }: Pick<Scene, 'selection'>): JSX.Element {
  return (
    <details class="facts">
      <summary>
        Policies see a request made now, from {ip || 'an unknown address'},{' '}
        {mfa ? (mfa === 'yes' ? 'with' : 'without') : 'with no word of'} a second factor
      </summary>
      <div class="bar">
        <label>
          Address
          <input value={ip} placeholder="unknown" onChange={(event) => go({ ip: event.currentTarget.value.trim() })} />
        </label>
        <label>
          Second factor
          <select value={mfa} onChange={(event) => go({ mfa: event.currentTarget.value })}>
            <option value="">unknown</option>
            <option>yes</option>
            <option>no</option>
          </select>
        </label>
      </div>
    </details>
  );
}
