import type { JSX } from 'preact';
import { printable } from '../../base/quote.js';
import { shownPath } from '../../engine/shown-path.js';
import { Name } from './name.js';

/** A path, with the text of each segment. */
export function Path({ path }: { path: string }): JSX.Element {
  return <Name text={shownPath(path)} />;
}

/** The same, where only text will do. */
export function labelOf(path: string): string {
  return printable(shownPath(path));
}
