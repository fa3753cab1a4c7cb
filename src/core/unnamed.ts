// Placeholders for the objects that a config does not name.

import type { Rules } from './rules.js';

/** An id for a parameter or a resource. It is a number, so that it passes for a VM's. */
export const UNNAMED_ID = '999999999';
/** For where a model declares a UUID. */
export const UNNAMED_UUID = '99999999-9999-9999-9999-999999999999';

const CHILD = '/-unnamed-';

/** A child of `path`, where its spelling does not matter. */
export function unnamedChildOf(path: string): string {
  return (path === '/' ? '' : path) + CHILD;
}

/** Whether checks on the normal `path` are answered. An unnamed child stands for whatever the model declares there. */
export function isCheckable({ paths, declared }: Rules, path: string): boolean {
  if (!declared || !path.endsWith(CHILD)) return paths.problem(path) === undefined;
  return !declared.isLeaf(path.slice(0, -CHILD.length) || '/');
}
