// How people name what an engine holds.

/** Each `...Of` takes what a person types, and gives the engine's name. */
export interface Names {
  /** A user or `@group`. Text that names nobody is returned as it is; text that could mean two throws. */
  subjectOf(typed: string): string;
  /** Throws at text that names nothing, or that would be taken for something else. */
  pathOf(typed: string): string;
  /** For AuthZEN, where a resource is not `/TYPE/ID`. Throws as `pathOf` does. */
  pathOfResource?(type: string, id: string): string;
  /** The id of the resource of `type` at the normal `path`, if there could be one. */
  resourceAt?(type: string, path: string): string | undefined;
}
