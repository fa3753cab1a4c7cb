import type { JSX } from 'preact';
import { Name } from './name.js';
import type { Outline } from './outline.js';
import { useWording } from './voice.js';

/** A path as people know it. */
export function Path({ path }: { path: string }): JSX.Element {
  return <Name text={useWording().path(path)} />;
}

/** A node of the tree. An object has its name and type, and its id too if another has the same name and type. */
export function Place({ path, outline }: { path: string; outline: Outline }): JSX.Element {
  const object = outline.objects?.get(path);
  if (!object) return <Path path={path} />;
  return (
    <>
      <Name text={object.name} /> <small class="type">{object.type}</small>
      {outline.namesakes.has(path) && (
        <small>
          {' '}
          <Path path={path} />
        </small>
      )}
    </>
  );
}

/** Says what an object is that goes by its id, because its name is not its own. */
export function Namesake({ path, outline }: { path: string; outline: Outline }): JSX.Element | null {
  if (!outline.namesakes.has(path)) return null;
  return (
    <small>
      <Name text={outline.describe(path)} />
    </small>
  );
}
