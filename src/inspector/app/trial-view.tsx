import type { JSX, TargetedSubmitEvent } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { commandsFor, type EntryChange } from '../../analysis/fix/commands.js';
import { tryOut } from '../../analysis/fix/trial.js';
import { PermtreeError } from '../../base/errors.js';
import { parseJson } from '../../base/json.js';
import { sorted } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import { rehearse } from '../../engine/changes/apply.js';
import { Commands } from './commands.js';
import { Differences } from './differences.js';
import { Name } from './name.js';
import { attempt, Problem } from './problem.js';
import { go, type Scene } from './selection.js';
import type { World } from './world.js';

const MOST_SUGGESTED = 500;

export function TrialView({ world, selection, context }: Scene): JSX.Element {
  const { value: changes = [], problem: unreadable } = useMemo(
    () => attempt(() => changesIn(selection.changes)),
    [selection.changes],
  );
  const { value: trial, problem } = useMemo(
    () =>
      attempt(() => {
        const placed = changes.map((change) => placedIn(world, change));
        return { ...tryOut(world.state, placed, context), commands: commandsFor(world.engine.model, placed) };
      }),
    [world, changes, context],
  );
  const [refused, setRefused] = useState<string>();
  const show = (next: readonly EntryChange[]): void =>
    go({ changes: next.length > 0 ? JSON.stringify(next) : undefined });
  const add = (event: TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    const { op, role, subject, path, propagate } = Object.fromEntries(new FormData(event.currentTarget)) as Record<
      string,
      string
    >;
    const change = {
      op,
      role,
      subject: subject?.trim(),
      path: path?.trim(),
      propagate: propagate === 'on',
    } as EntryChange;
    const { problem: refusal } = attempt(() => requireEffective(world, changes, change));
    setRefused(refusal);
    if (refusal === undefined) show([...changes, change]);
  };
  const subjects = [...sorted(world.state.groups.ids()).map((id) => `@${id}`), ...world.callers];

  return (
    <>
      <p class="quiet">Nothing is saved. The changes are tried on the engine in this page, and undone.</p>
      <form class="bar" onSubmit={add}>
        <label>
          Change
          <select name="op">
            <option value="grant">Grant</option>
            <option value="revoke">Revoke</option>
          </select>
        </label>
        <label>
          Role
          <select name="role">
            {sorted(world.state.roles.ids()).map((role) => (
              <option key={role}>{role}</option>
            ))}
          </select>
        </label>
        <label>
          User, token or @group
          <input name="subject" required autocomplete="off" list="subjects" defaultValue={selection.subject} />
        </label>
        <label>
          On path
          <input name="path" required autocomplete="off" list="paths" defaultValue={selection.path} />
        </label>
        <label class="check">
          <input name="propagate" type="checkbox" defaultChecked /> Propagate
        </label>
        <button type="submit" class="primary">
          Try it
        </button>
        <Suggestions id="subjects" names={subjects} />
        <Suggestions id="paths" names={[...world.paths]} />
      </form>
      <ul class="changes">
        {changes.map(({ op, role, subject, path, propagate }, at) => (
          <li key={at}>
            <Name
              text={`${op} ${role} for ${subject} on ${path}${op === 'grant' && propagate === false ? ', without propagation' : ''}`}
            />{' '}
            <button type="button" onClick={() => show(changes.toSpliced(at, 1))}>
              Remove
            </button>
          </li>
        ))}
      </ul>
      <Problem message={refused ?? unreadable ?? problem} />
      {trial && changes.length > 0 && (
        <section aria-label="Effect">
          <h2>{trial.differences.length === 0 ? 'Nobody gains or loses anything' : 'Who gains and loses what'}</h2>
          <Differences differences={trial.differences} />
          <Commands lines={trial.commands} />
        </section>
      )}
    </>
  );
}

function placedIn(world: World, change: EntryChange): EntryChange {
  return { ...change, path: world.pathOf(change.path) };
}

/** Throws if the engine refuses `change`, or if it revokes what is not there after the `earlier` ones. */
function requireEffective(world: World, earlier: readonly EntryChange[], change: EntryChange): void {
  const { state } = world;
  const { op, path, subject, role } = placedIn(world, change);
  rehearse(state, [placedIn(world, change)], () => {});
  const exists = rehearse(
    state,
    earlier.map((each) => placedIn(world, each)),
    () => state.entries.has(path, subject, role),
  );
  if (op === 'grant' || exists) return;
  throw new PermtreeError('invalid-change', `${quote(subject)} has no entry with ${quote(role)} on ${path} itself`);
}

/** A browser grows slow on a long list, and any name can still be typed. */
function Suggestions({ id, names }: { id: string; names: readonly string[] }): JSX.Element {
  return (
    <datalist id={id}>
      {names.slice(0, MOST_SUGGESTED).map((name) => (
        <option key={name} value={name} />
      ))}
    </datalist>
  );
}

/** They come from the URL, so they may be anything. The engine checks the rest. */
function changesIn(text = '[]'): EntryChange[] {
  const changes = parseJson(text);
  const isEntry = (change: EntryChange): boolean =>
    ['grant', 'revoke'].includes(change?.op) &&
    [change.path, change.subject, change.role].every((field) => typeof field === 'string');
  if (Array.isArray(changes) && changes.every(isEntry)) return changes;
  throw new PermtreeError('invalid-change', 'the link does not hold a list of grants and revokes');
}
