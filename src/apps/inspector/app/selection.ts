// All that is selected lives in the URL's fragment, so that it can be bookmarked, shared and gone back to.

import { useEffect, useState } from 'preact/hooks';
import type { Context } from '../../../core/index.js';
import type { OpenConfig } from './open-config.js';

/** The fields of the URL's fragment. */
export type Selection = Partial<
  Record<'view' | 'subject' | 'groups' | 'path' | 'privilege' | 'code' | 'changes' | 'mfa' | 'ip', string>
>;

/** What every view is given. */
export interface ViewProps {
  readonly config: OpenConfig;
  readonly selection: Selection;
  readonly context: Context;
}

function current(): Selection {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

/** The current selection, which follows the URL. */
export function useSelection(): Selection {
  const [selection, setSelection] = useState(current);
  useEffect(() => {
    const follow = (): void => setSelection(current());
    follow();
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return selection;
}

/** The link to the selection with `change`. Undefined clears a field, and a new subject clears the groups. */
export function hrefTo(change: Selection): string {
  const fields = Object.entries({ ...current(), ...('subject' in change && { groups: undefined }), ...change }).filter(
    ([, value]) => value,
  );
  return `#${new URLSearchParams(fields)}`.replace(/%2F|%40/g, decodeURIComponent);
}

/** Goes to `hrefTo(change)`. */
export function navigate(change: Selection): void {
  location.hash = hrefTo(change);
}
