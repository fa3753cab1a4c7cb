// How people name what an engine holds.

import { type EngineView, PLAIN_WORDING, parseTypedPath, userOfToken, type Wording } from '../core/index.js';

/**
 * Each `...Of` turns what a person types into the engine's name. It also takes the engine's name, which wins over any
 * other meaning, and whatever the wording prints. None may scan the world, except to word an error.
 */
export interface Names extends Wording {
  /** A user or `@group`. Text that names nobody is returned as it is; text that could mean two throws. */
  subjectOf(typed: string): string;
  /** Throws at text that names nothing, or that would be taken for something else. */
  pathOf(typed: string): string;
  /**
   * The privilege that `typed`, such as an action, stands for on the normal `path`. Other text is returned as it is.
   */
  privilegeOf(typed: string, path: string): string;
  /** For AuthZEN, where a resource is not `/TYPE/ID`. Throws as `pathOf` does. */
  pathOfResource?(type: string, id: string): string;
  /** For AuthZEN, whose callers see no explanation: throws at a path that `pathOf` accepts without knowing it. */
  requireResource?(path: string): void;
  /** The id of the resource of `type` at the normal `path`, if there could be one. */
  resourceAt?(type: string, path: string): string | undefined;
}

/**
 * A system's names, with the defaults for what it leaves out. A token is written as its user's name, `!` and its own.
 */
export function completeNames(view: EngineView, own: Partial<Names> = {}): Names {
  const plain: Names = {
    ...PLAIN_WORDING,
    subjectOf: (typed) => typed,
    pathOf: (typed) => parseTypedPath(view.rules, typed),
    privilegeOf: (typed) => typed,
  };
  const names = { ...plain, ...own };
  const byUser = (token: string, rename: (user: string) => string): string => {
    const user = userOfToken(token);
    return rename(user) + token.slice(user.length);
  };
  const subjectOf = (typed: string): string => {
    if (view.callers.has(typed)) return typed;
    const subject = names.subjectOf(typed);
    return subject === typed && /^[^@].*!/s.test(typed) ? byUser(typed, names.subjectOf) : subject;
  };
  const subject = (name: string): string => {
    if (!view.tokens.has(name)) return names.subject(name);
    const shown = byUser(name, names.subject);
    return view.callers.has(shown) || names.subjectOf(shown) !== shown ? name : shown;
  };
  return { ...names, subjectOf: own.subjectOf ? subjectOf : plain.subjectOf, subject };
}
