import { unknownName } from '../base/near-miss.js';
import { type Engine, stateOf } from '../core/engine.js';
import type { State } from '../core/state/state.js';
import { installationOf } from './installation.js';
import { completeNames, type Names } from './names.js';
import { systemOf } from './table.js';

const known = new WeakMap<State, Names>();

/** The names of the world behind `engine`; or without one, those that its system finds in the config. */
export function namesOf(engine: Engine): Names {
  const state = stateOf(engine);
  let names = known.get(state);
  if (!names) {
    names = completeNames(state, installationOf(state)?.names ?? systemOf(engine.model).namesIn?.(engine));
    known.set(state, names);
  }
  return names;
}

/** The engine's name for a user, a token or `@group` that must exist. The near miss is among the names that people know. */
export function knownSubject(engine: Engine, typed: string): string {
  const { callers, groups } = stateOf(engine);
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
    throw unknownName(code, kind, typed, installationOf(stateOf(engine)) ? [...names, ...bare] : names);
  }
  if (groups.has(name.slice(1))) return name;
  throw unknownName(
    'unknown-group',
    'group',
    typed.slice(1),
    Array.from(groups.ids(), (id) => subject(`@${id}`).slice(1)),
  );
}
