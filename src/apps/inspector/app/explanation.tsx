import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { type Diagnosis, explain } from '../../../analysis/explain.js';
import type { Fix } from '../../../analysis/fix/fix.js';
import { describeNoFix, describePolicy, describeSide, traceRows } from '../../../analysis/text/diagnosis.js';
import { visibleDifferences } from '../../../analysis/text/differences.js';
import { nameOf, type Side, type Who } from '../../../core/index.js';
import { Commands } from './commands.js';
import { Differences } from './differences.js';
import { AsIf } from './extra-groups.js';
import { Name, Paragraph } from './name.js';
import { Path } from './path.js';
import { Problem, useAttempt } from './problem.js';
import { hrefTo, navigate, type ViewProps } from './selection.js';
import { useWording } from './wording.js';

interface Props extends ViewProps {
  readonly subject: Who;
  readonly path: string;
  readonly privilege: string;
}

/** The panel that explains one check. It takes the focus when it opens, and gives it back when it closes. */
export function Explanation({ config, context, subject, path, privilege }: Props): JSX.Element {
  const { engine, source } = config;
  const options = { context, userCfg: source.userCfg, host: source.host };
  const { value: diagnosis, problem } = useAttempt(
    () => explain(engine, subject, path, privilege, options),
    [engine, context, subject, path, privilege],
  );
  const panel = useRef<HTMLElement>(null);
  const opener = useRef<HTMLElement | null>(null);
  useEffect(() => {
    opener.current = document.activeElement as HTMLElement;
    panel.current?.focus();
  }, [nameOf(subject), path, privilege]);
  const close = (): void => {
    navigate({ privilege: undefined });
    opener.current?.focus();
  };

  return (
    <aside
      class="explanation"
      aria-label="Explanation"
      tabIndex={-1}
      ref={panel}
      onKeyDown={({ key }) => key === 'Escape' && close()}
    >
      <button type="button" class="close" onClick={close}>
        Close
      </button>
      <Problem message={problem} />
      {diagnosis && (
        <>
          <h2 class={diagnosis.allowed ? 'yes' : 'no'}>
            {diagnosis.allowed ? '✓ Allowed' : diagnosis.undecided ? '? Undecided' : '✕ Denied'}{' '}
            <AsIf config={config} who={subject} />
          </h2>
          <Paragraph text={diagnosis.message} />
          {diagnosis.sides.map((side) => (
            <Trace key={side.subject} side={side} diagnosis={diagnosis} />
          ))}
          {diagnosis.hints.map((hint) => (
            <Paragraph key={hint} class="hint" text={hint} />
          ))}
          {diagnosis.fix ? (
            <SuggestedFix fix={diagnosis.fix} />
          ) : (
            <p>{describeNoFix(diagnosis, config.view.wording)}</p>
          )}
        </>
      )}
    </aside>
  );
}

function Trace({ side, diagnosis }: { side: Side; diagnosis: Diagnosis }): JSX.Element {
  const wording = useWording();
  return (
    <>
      <h3>
        <Name text={describeSide(side, diagnosis, wording) ?? 'On the way down'} />
      </h3>
      <table>
        <tbody>
          {traceRows(side, diagnosis, wording).map(({ level, entry, outcome }, at) => (
            <tr key={at} class={entry?.effect === 'decides' ? 'decides' : 'quiet'}>
              <th scope="row">
                <a href={hrefTo({ path: level })}>
                  <Path path={level} />
                </a>
              </th>
              <td>
                {entry && (
                  <>
                    <Name text={wording.role(entry.role)} /> for <Name text={wording.subject(entry.subject)} />:{' '}
                  </>
                )}
                <Name text={outcome} />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {side.policies.map((policy) => (
        <Paragraph key={policy.id} text={describePolicy(policy, wording)} />
      ))}
    </>
  );
}

function SuggestedFix({ fix: { commands, notes, alsoGrants } }: { fix: Fix }): JSX.Element {
  return (
    <>
      <h3>The smallest fix</h3>
      <Commands lines={commands} />
      {notes.map((note) => (
        <Paragraph key={note} text={note} />
      ))}
      <p>{visibleDifferences(alsoGrants, useWording()).length === 0 ? 'It grants nothing else.' : 'It also grants:'}</p>
      <Differences differences={alsoGrants} />
    </>
  );
}
