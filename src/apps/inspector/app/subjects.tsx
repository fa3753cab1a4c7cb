import type { JSX } from 'preact';
import { Name } from './name.js';
import { Paged } from './paged.js';
import { hrefTo, type Selection } from './selection.js';
import { useWording } from './wording.js';

export function Subjects({
  names,
  toSelection,
}: {
  names: readonly string[];
  toSelection: (name: string) => Selection;
}): JSX.Element {
  const { subject } = useWording();
  return (
    <Paged items={names} size={20} class="inline">
      {(name) => (
        <a href={hrefTo(toSelection(name))}>
          <Name text={subject(name)} />
        </a>
      )}
    </Paged>
  );
}
