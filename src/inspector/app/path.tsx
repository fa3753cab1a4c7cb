import type { JSX } from 'preact';
import { Name } from './name.js';
import type { Outline } from './outline.js';
import { useWording } from './voice.js';

/** A path as people know it. */
export function Path({ path }: { path: string }): JSX.Element {
  return <Name text={useWording().path(path)} />;
}

/** A node of the tree. Its place there tells it from its namesakes, so an object has just its type and name. */
export function Place({ path, outline }: { path: string; outline: Outline }): JSX.Element {
  const object = outline.objects?.get(path);
  if (!object) return <Path path={path} />;
  return (
    <>
      <Name text={object.name} /> <small class="type">{object.type}</small>
    </>
  );
}
