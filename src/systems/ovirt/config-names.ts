// The names in a config that comes without its world.

import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import {
  type Engine,
  type EngineView,
  invalidPath,
  normalForm,
  segmentsOf,
  type User,
  viewOf,
} from '../../core/index.js';
import type { Names } from '../../system-api/names.js';
import { onlyMatch } from '../../system-api/records.js';
import { nameForms } from './identities.js';
import { objectPath, SYSTEM_PATH, unescapeId } from './paths.js';

/**
 * A user goes by id, by UUID, which is their `comment`, or by name with or without its domain. An object goes by id,
 * because a config has no place for its name.
 */
export function createConfigNames(engine: Engine): Partial<Names> {
  function pathOf(typed: string): string {
    const path = typedPath(typed);
    if (isKnown(viewOf(engine), normalForm(path))) return path;
    // Taken for an id, a name would miss the denies on its object, and a deny on it would match nothing.
    throw new PermtreeError('unknown-object', `unknown object ${quote(typed)}; names are not kept, so give the id`);
  }
  return {
    subjectOf: (typed) => resolveSubject(viewOf(engine), typed),
    pathOf,
    pathOfResource(type, id) {
      if (type === 'object') return pathOf(objectPath(id));
      throw new PermtreeError('unknown-object', `the type is 'object' or 'path', not ${quote(type)}`);
    },
    resourceAt: (type, path) => (type === 'object' && path !== '/' ? unescapeId(path.slice(1)) : undefined),
  };
}

/** The path for `ID`, `/ID` or `/`. With `objectId`, other text can stand for the id. */
export function typedPath(typed: string, objectId = (id: string): string => id): string {
  if (typed === '/') return SYSTEM_PATH;
  if (!typed.startsWith('/')) return objectPath(objectId(typed));
  const [segment = '', below] = segmentsOf(typed);
  if (below !== undefined) throw invalidPath(typed, 'an object is one segment below /, whatever its parents');
  // A segment that starts with `_` is an id that is escaped already.
  return segment.startsWith('_') ? typed : objectPath(objectId(segment));
}

/** It scans the users, since an index would go stale when the engine changes. */
function resolveSubject({ callers, users }: EngineView, typed: string): string {
  if (callers.has(typed)) return typed;
  const all = [...users.records()];
  const byUuid = all.filter(({ comment }) => comment === typed);
  const fitting = byUuid.length > 0 ? byUuid : all.filter((user) => isNamed(user, typed));
  return (
    onlyMatch(
      'user',
      typed,
      fitting.map(({ id }) => id),
    ) ?? typed
  );
}

/** One who cannot have their `user_name` for an id has it as `firstName`. */
function isNamed({ id, firstName }: User, typed: string): boolean {
  return [id, firstName].some((name) => name?.startsWith(typed) && nameForms(name).includes(typed));
}

/** Whether a link, an entry or a policy names `path`. */
function isKnown({ links, subjects, entries, policies }: EngineView, path: string): boolean {
  return (
    path === SYSTEM_PATH ||
    links.parentsOf(path).length > 0 ||
    links.childrenOf(path).length > 0 ||
    [...subjects.all()].some((subject) => entries.grantsOn(path, subject).length > 0) ||
    [...policies.table.records()].some(({ paths }) => paths.includes(path))
  );
}
