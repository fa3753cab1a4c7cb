// Names for a config that comes without its world.

import { type Engine, type EngineView, invalidPath, segmentsOf, viewOf } from '../../core/index.js';
import type { Names } from '../../system-api/names.js';
import { onlyMatch } from '../../system-api/records.js';
import { parseType, TYPE_OF_ELEMENT } from './catalog.js';

/** A user goes by id or by name, which is their `firstName`, and an id comes first. An object goes by id. */
export function createConfigNames(engine: Engine): Partial<Names> {
  return { subjectOf: (typed) => resolveSubject(viewOf(engine), typed), pathOf, resourceAt };
}

/** It scans the users, since an index would go stale when the engine changes. */
function resolveSubject({ callers, users }: EngineView, typed: string): string {
  if (callers.has(typed)) return typed;
  const bare = typed.replace(/^#(?=\d+$)/, '');
  const fitting = [...users.records()].filter(({ id, firstName }) => id === bare || firstName === typed);
  return (
    onlyMatch(
      'user',
      typed,
      fitting.map(({ id }) => id),
    ) ?? typed
  );
}

/** Takes a type in any case or by its XML name, and an id with or without `#`: `vnet/#7` is `/NET/7`. */
function pathOf(typed: string): string {
  const [name = '', ...below] = segmentsOf(typed);
  if (name === '' || name === 'acl') return typed;
  // `/VMS/7` would inherit from `/`, and miss the lock on `/VM/7`.
  const type = parseType(name);
  if (below.length === 0) return `/${type}`;
  // A path below an object would inherit its rights, but not its lock.
  const [, id] = /^#?(\d+)$/.exec(below.join('/')) ?? [];
  if (id === undefined) throw invalidPath(typed, `expected /${type} or /${type}/ID`);
  return `/${type}/${Number(id)}`;
}

/** The id in the path of an object, if it is of that type. */
export function resourceAt(type: string, path: string): string | undefined {
  const [, name = '', id] = /^\/([^/]+)\/(.+)$/.exec(path) ?? [];
  const sought = type.toUpperCase();
  return name === (TYPE_OF_ELEMENT.get(sought) ?? sought) ? id : undefined;
}
