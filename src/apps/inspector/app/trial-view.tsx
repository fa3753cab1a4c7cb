import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { describeExpiry } from '../../../analysis/text/differences.js';
import { quote } from '../../../base/quote.js';
import { Commands } from './commands.js';
import { Differences } from './differences.js';
import { Name } from './name.js';
import { Paged } from './paged.js';
import { Path } from './path.js';
import { attempt, Problem, useAttempt } from './problem.js';
import { navigate, type ViewProps } from './selection.js';
import {
  commandLines,
  describeChange,
  parseChanges,
  previewEffect,
  requireEffective,
  resolveChange,
  type TrialChange,
  type TrialEffect,
} from './trial.js';
import { TrialForm } from './trial-form.js';

/** Tries a list of changes, and shows their effect and their commands. */
export function TrialView({ config, selection, context }: ViewProps): JSX.Element {
  const { value: changes = [], problem: unreadable } = useAttempt(
    () => parseChanges(config, selection.changes),
    [config, selection.changes],
  );
  const { value: effect, problem } = useAttempt(
    () => (changes.length > 0 ? previewEffect(config, changes, context) : undefined),
    [config, changes, context],
  );
  const [refused, setRefused] = useState<string>();
  const show = (next: readonly TrialChange[]): void => {
    setRefused(undefined);
    navigate({ changes: next.length > 0 ? JSON.stringify(next) : undefined });
  };
  const add = (typed: TrialChange): void => {
    const { problem: refusal } = attempt(() => {
      const change = resolveChange(config, typed);
      requireEffective(config, changes, change);
      show([...changes, change]);
    });
    setRefused(refusal);
  };

  return (
    <>
      <p class="quiet">Nothing is saved. The changes are tried on the engine in this page, and undone.</p>
      <TrialForm config={config} selection={selection} onTry={add} />
      <ul class="changes">
        {changes.map((change, at) => (
          <li key={at}>
            <Name text={describeChange(change, config.names)} />{' '}
            <button type="button" onClick={() => show(changes.toSpliced(at, 1))}>
              Remove
            </button>
          </li>
        ))}
      </ul>
      <Problem message={refused ?? unreadable ?? problem} />
      {effect && (
        <section aria-label="Effect">
          <Outcome {...effect} />
          <Commands lines={commandLines(config.engine.model, changes)} />
        </section>
      )}
    </>
  );
}

function Outcome({ differences, eventually, expiries = [], policies = [] }: TrialEffect): JSX.Element {
  return (
    <>
      <h2>
        {differences.length > 0 ? 'Who gains and loses what' : 'Nobody gains or loses anything'}
        {eventually && ' now'}
      </h2>
      <Differences differences={differences} />
      {expiries.length > 0 && <h3>Entries whose expiry changes</h3>}
      <Paged items={expiries} size={25}>
        {({ role, subject, path, before, after }) => (
          <>
            <Name text={role} /> for <Name text={subject} /> on <Path path={path} />: was {describeExpiry(before)}, is{' '}
            {describeExpiry(after)}
          </>
        )}
      </Paged>
      {eventually && (
        <>
          <h3>Once every entry that expires has</h3>
          {eventually.length === 0 && <p>Nobody gains or loses anything.</p>}
          <Differences differences={eventually} />
        </>
      )}
      {policies.length > 0 && <p class="hint">Policies that change too: {policies.map(quote).join(', ')}</p>}
    </>
  );
}
