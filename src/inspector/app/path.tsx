import type { JSX } from 'preact';
import { shownPath } from '../../engine/shown-path.js';
import { Name } from './name.js';

/** A path, with the text of each segment. */
export function Path({ path }: { path: string }): JSX.Element {
  return <Name text={shownPath(path)} />;
}
