import type { JSX } from 'preact';
import { Name } from './name.js';
import type { PathTree } from './path-tree.js';
import { useWording } from './wording.js';

/** A path in the system's wording. */
export function Path({ path }: { path: string }): JSX.Element {
  return <Name text={useWording().path(path)} />;
}

/** A node of the tree. An object has its name and type, and its id too if another has the same name and type. */
export function TreeLabel({ path, tree }: { path: string; tree: PathTree }): JSX.Element {
  const object = tree.objects?.get(path);
  if (!object) return <Path path={path} />;
  return (
    <>
      <Name text={object.name} /> <small class="type">{object.type}</small>
      {tree.ambiguous.has(path) && (
        <small>
          {' '}
          <Path path={path} />
        </small>
      )}
    </>
  );
}

/** The type, name and parent of an object that is shown by its id, because its name is ambiguous. */
export function Disambiguation({ path, tree }: { path: string; tree: PathTree }): JSX.Element | null {
  if (!tree.ambiguous.has(path)) return null;
  return (
    <small>
      <Name text={tree.describe(path)} />
    </small>
  );
}
