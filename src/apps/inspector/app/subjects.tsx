import type { JSX } from 'preact';
import { Name } from './name.js';
import { Paged } from './paged.js';
import { hrefTo, type Selection } from './selection.js';
import { useWording } from './voice.js';

export function Subjects({
  names,
  selectionOf,
}: {
  names: readonly string[];
  selectionOf: (name: string) => Selection;
}): JSX.Element {
  const { subject } = useWording();
  return (
    <Paged items={names} size={20} class="inline">
      {(name) => (
        <a href={hrefTo(selectionOf(name))}>
          <Name text={subject(name)} />
        </a>
      )}
    </Paged>
  );
}
