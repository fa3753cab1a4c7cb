import type { JSX, TargetedSubmitEvent } from 'preact';
import { useState } from 'preact/hooks';
import { sorted } from '../../../base/order.js';
import { attempt } from './problem.js';
import type { ViewProps } from './selection.js';
import type { TrialChange } from './trial.js';

const MAX_SUGGESTIONS = 500;

interface Props extends Pick<ViewProps, 'config' | 'selection'> {
  /** Gets the change with its names and paths as they were typed. */
  readonly onTry: (change: TrialChange) => void;
}

/** The form for one change to try. */
export function TrialForm({ config, selection, onTry }: Props): JSX.Element {
  const [op, setOp] = useState('grant');
  const submit = (event: TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    onTry(readForm(new FormData(event.currentTarget)));
  };
  const subjects = [...sorted(config.view.groups.ids()).map((id) => `@${id}`), ...config.callers].map(
    config.names.subject,
  );
  const { value: selected = selection.path } = attempt(
    () => selection.path && config.names.path(config.resolvePath(selection.path)),
  );
  const isEntry = op === 'grant' || op === 'revoke';

  return (
    <form class="bar" onSubmit={submit}>
      <label>
        Change
        <select name="op" onChange={(event) => setOp(event.currentTarget.value)}>
          <option value="grant">Grant</option>
          <option value="revoke">Revoke</option>
          {!config.tree.objects && (
            <>
              <option value="move">Move a subtree</option>
              <option value="removeTree">Remove a subtree</option>
            </>
          )}
        </select>
      </label>
      {isEntry && (
        <>
          <label>
            Role
            <select name="role">
              {sorted(config.view.roles.ids()).map((role) => (
                <option key={role} value={role}>
                  {config.names.role(role)}
                </option>
              ))}
            </select>
          </label>
          <label>
            User, token or @group
            <input
              name="subject"
              required
              autocomplete="off"
              list="subjects"
              defaultValue={selection.subject && config.names.subject(selection.subject)}
            />
          </label>
        </>
      )}
      <label>
        {isEntry ? 'On path' : 'Subtree'}
        <input name="path" required autocomplete="off" list="paths" defaultValue={selected} />
      </label>
      {op === 'move' && (
        <label>
          To path
          <input name="to" required autocomplete="off" list="paths" />
        </label>
      )}
      {op === 'grant' && (
        <>
          <label>
            Expires (UTC), if ever
            <input name="expires" type="datetime-local" min="1970-01-02T00:00" max="9999-12-31T23:59" />
          </label>
          <label class="check">
            <input name="propagate" type="checkbox" defaultChecked /> Propagate
          </label>
        </>
      )}
      <button type="submit" class="primary">
        Try it
      </button>
      <Suggestions id="subjects" names={subjects} />
      <Suggestions id="paths" names={Array.from(config.tree.paths, config.names.path)} />
    </form>
  );
}

function readForm(form: FormData): TrialChange {
  const field = (name: string): string => `${form.get(name) ?? ''}`.trim();
  const [op, path, expires] = [field('op'), field('path'), field('expires')];
  if (op === 'move') return { op, from: path, to: field('to') };
  if (op === 'removeTree') return { op, path };
  const entry = { role: field('role'), subject: field('subject'), path };
  if (op === 'revoke') return { op, ...entry };
  const propagate = form.has('propagate');
  return { op: 'grant', ...entry, propagate, ...(expires && { expires: Date.parse(`${expires}Z`) / 1000 }) };
}

/** A browser grows slow on a long list, and any name can still be typed. */
function Suggestions({ id, names }: { id: string; names: readonly string[] }): JSX.Element {
  return (
    <datalist id={id}>
      {names.slice(0, MAX_SUGGESTIONS).map((name) => (
        <option key={name} value={name} />
      ))}
    </datalist>
  );
}
