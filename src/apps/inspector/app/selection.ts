// All that is selected lives in the URL's fragment, so that it can be bookmarked, shared and gone back to.

import { useEffect, useState } from 'preact/hooks';
import type { Context } from '../../../core/index.js';
import type { Snapshot } from './snapshot.js';

export type Selection = Partial<
  Record<'view' | 'subject' | 'groups' | 'path' | 'privilege' | 'code' | 'changes' | 'mfa' | 'ip', string>
>;

/** What every view is given. */
export interface ViewProps {
  readonly snapshot: Snapshot;
  readonly selection: Selection;
  readonly context: Context;
}

function current(): Selection {
  return Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
}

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

/** The link to the current selection with `change`, in which undefined clears a field. Further groups go with their subject. */
export function hrefTo(change: Selection): string {
  const fields = Object.entries({ ...current(), ...('subject' in change && { groups: undefined }), ...change }).filter(
    ([, value]) => value,
  );
  return `#${new URLSearchParams(fields)}`.replace(/%2F|%40/g, decodeURIComponent);
}

export function navigate(change: Selection): void {
  location.hash = hrefTo(change);
}
