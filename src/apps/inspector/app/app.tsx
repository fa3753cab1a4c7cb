import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useErrorBoundary, useLayoutEffect, useMemo, useState } from 'preact/hooks';
import { loadEngine, type PageOptions, type Payload } from '../payload.js';
import { FindingsView } from './findings-view.js';
import { SignIn, useLive } from './live.js';
import { Name } from './name.js';
import { OpenConfig, useFreshConfig } from './open-config.js';
import { Opener } from './opener.js';
import { Paged } from './paged.js';
import { PasteView } from './paste-view.js';
import { PathView } from './path-view.js';
import { Problem } from './problem.js';
import { hrefTo, navigate, useSelection, type ViewProps } from './selection.js';
import { SubjectView } from './subject-view.js';
import { TrialView } from './trial-view.js';
import { WordingContext } from './wording.js';

const VIEWS = [
  [undefined, 'Users and tokens', SubjectView],
  ['path', 'Paths', PathView],
  ['findings', 'Findings', FindingsView],
  ['why', 'Why the 403?', PasteView],
  ['try', 'Try a change', TrialView],
] as const;

/** The whole page. */
export function App({ start }: { start: PageOptions }): JSX.Element {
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
  const [config, setConfig] = useState<OpenConfig>();
  useEffect(() => {
    if (payload) setConfig(new OpenConfig(loadEngine(payload), payload));
  }, [payload]);
  if (!config) return <Frame>{payload ? <p role="status">Loading…</p> : <Opener onOpen={setConfig} />}</Frame>;
  const openAnother = (
    <button type="button" onClick={() => setConfig(undefined)}>
      Open another
    </button>
  );
  return <Inspector opened={config} action={!payload && openAnother} />;
}

function FromServer(): JSX.Element {
  const live = useLive();
  const { config, problem, needsSignIn, signOut } = live;
  if (needsSignIn || !config)
    return <Frame>{needsSignIn ? <SignIn live={live} /> : <p role="status">{problem ?? 'Loading…'}</p>}</Frame>;
  const signOutButton = (
    <button type="button" onClick={signOut}>
      Sign out
    </button>
  );
  return <Inspector opened={config} problem={problem} action={signOutButton} />;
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

interface InspectorProps {
  readonly opened: OpenConfig;
  readonly action: ComponentChildren;
  readonly problem?: string;
}

function Inspector({ opened, action, problem }: InspectorProps): JSX.Element {
  const config = useFreshConfig(opened);
  const { title, warnings = [] } = config.source;
  const selection = useSelection();
  const { mfa, ip } = selection;
  const context = useMemo(() => ({ time: Date.now(), ip, mfa: mfa ? mfa === 'yes' : undefined }), [config, mfa, ip]);
  const [current, , View] = VIEWS.find(([name]) => name === selection.view) ?? VIEWS[0];
  useLayoutEffect(() => void scrollTo(0, 0), [current]);
  const top = (
    <>
      <nav>
        {VIEWS.filter(([view]) => view !== 'why' || !config.tree.objects).map(([view, label]) => (
          <a key={label} class="tab" href={hrefTo({ view })} aria-current={view === current && 'page'}>
            {view === 'path' && config.tree.objects ? 'Objects' : label}
          </a>
        ))}
      </nav>
      <span class="source quiet">
        <Name text={`${title} · ${config.engine.model.name}`} /> {action}
      </span>
    </>
  );
  return (
    <Frame top={top}>
      <div class="notice">
        <Problem message={problem} />
      </div>
      {warnings.length > 0 && <Warnings warnings={warnings} />}
      {hasConditions(config) && <ContextForm selection={selection} />}
      <WordingContext.Provider value={config.view.wording}>
        <View config={config} selection={selection} context={context} />
      </WordingContext.Provider>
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

/** Whether a policy depends on the request. A world's locks and shares are policies too, but have no conditions. */
function hasConditions({ view: { policies }, tree }: OpenConfig): boolean {
  return tree.objects ? [...policies.table.records()].some(({ conditions }) => conditions.length > 0) : policies.hasAny;
}

function ContextForm({ selection: { mfa = '', ip = '' } }: Pick<ViewProps, 'selection'>): JSX.Element {
  return (
    <details class="facts">
      <summary>
        Policies see a request made now, from {ip || 'an unknown address'},{' '}
        {mfa ? (mfa === 'yes' ? 'with' : 'without') : 'with no word of'} a second factor
      </summary>
      <div class="bar">
        <label>
          Address
          <input
            value={ip}
            placeholder="unknown"
            onChange={(event) => navigate({ ip: event.currentTarget.value.trim() })}
          />
        </label>
        <label>
          Second factor
          <select value={mfa} onChange={(event) => navigate({ mfa: event.currentTarget.value })}>
            <option value="">unknown</option>
            <option>yes</option>
            <option>no</option>
          </select>
        </label>
      </div>
    </details>
  );
}
