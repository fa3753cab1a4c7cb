import { unknownName } from '../base/near-miss.js';
import { type Engine, type EngineView, viewOf } from '../core/index.js';
import { findInstallation } from './installation.js';
import { completeNames, type Names } from './names.js';
import { systemOf } from './registry.js';

const known = new WeakMap<EngineView, Names>();

/** The names of the world behind `engine`; or without one, those that its system finds in the config. */
export function namesOf(engine: Engine): Names {
  const view = viewOf(engine);
  let names = known.get(view);
  if (!names) {
    names = completeNames(view, findInstallation(view)?.names ?? systemOf(engine.model).namesIn?.(engine));
    known.set(view, names);
  }
  return names;
}

/**
 * The engine's name for a user, a token or `@group`. Throws at an unknown one, and suggests a name as people type it.
 */
export function knownSubject(engine: Engine, typed: string): string {
  const { callers, groups } = viewOf(engine);
  const { subjectOf, subject } = namesOf(engine);
  const name = subjectOf(typed);
  if (!typed.startsWith('@')) {
    if (callers.has(name)) return name;
    const [code, kind] = typed.includes('!')
      ? (['unknown-token', 'token'] as const)
      : (['unknown-user', 'user'] as const);
    const names = Array.from(callers.keys(), subject);
    // A system that has domains also takes a name without its own.
    const bare = names.map((each) => each.replace(/@.*/s, ''));
    throw unknownName(code, kind, typed, findInstallation(viewOf(engine)) ? [...names, ...bare] : names);
  }
  if (groups.has(name.slice(1))) return name;
  throw unknownName(
    'unknown-group',
    'group',
    typed.slice(1),
    Array.from(groups.ids(), (id) => subject(`@${id}`).slice(1)),
  );
}
