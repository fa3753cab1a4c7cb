import type { JSX } from 'preact';
import { Name } from './name.js';
import { Paged } from './paged.js';
import { hrefTo, type Selection } from './selection.js';
import { useWording } from './wording.js';

interface Props {
  readonly names: readonly string[];
  readonly toSelection: (name: string) => Selection;
}

/** A list of links to subjects. */
export function Subjects({ names, toSelection }: Props): JSX.Element {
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
