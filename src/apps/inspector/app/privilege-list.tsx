import type { JSX, RenderableProps } from 'preact';
import { sorted } from '../../../base/order.js';
import { Breakable } from './name.js';

/** A longer list of privileges is folded. */
export const MAX_LISTED = 30;

/** Privileges after a label: a few in a sentence, or many in folded columns. */
export function PrivilegeList({ names, children }: RenderableProps<{ names: readonly string[] }>): JSX.Element {
  if (names.length <= MAX_LISTED)
    return (
      <p>
        {children} {names.join(', ')}
      </p>
    );
  return (
    <details>
      <summary>
        {children} {names.length} privileges
      </summary>
      <ul class="columns">
        {sorted(names).map((name) => (
          <li key={name}>
            <Breakable text={name} />
          </li>
        ))}
      </ul>
    </details>
  );
}
