// Stand-ins for the objects that a config does not name.

/** An id for a parameter or a resource. It is a number, so that it passes for a VM's. */
export const UNNAMED_ID = '999999999';

/** A child of `path`, where its spelling does not matter. */
export function unnamedChildOf(path: string): string {
  return `${path === '/' ? '' : path}/-unnamed-`;
}
