// Maps a resource's type and id to a path. A spelling that would miss the object's own entries is refused.

import {
  catalogOf,
  checkedPath,
  type Engine,
  fillTemplate,
  invalidPath,
  isSegment,
  parseTemplate,
} from '../../../core/index.js';
import { namesOf } from '../../../system-api/naming.js';
import { createDeclaredMapper } from './declared-resources.js';
import { PATH_TYPE, type ResourceMapper } from './messages.js';

/** The mapper for the engine's model. */
export function createResourceMapper(engine: Engine): ResourceMapper {
  const { rules } = catalogOf(engine.model);
  if (rules.declared) return createDeclaredMapper(engine);
  // An import gives the engine another world, so the names are looked up each time.
  const resolve = (typed: string): string => {
    const names = namesOf(engine);
    const path = names.pathOf(typed);
    names.requireResource?.(path);
    return path;
  };
  const whole = parseTemplate('{id}', rules);

  function wholePath(id: string): string {
    const path = fillTemplate(whole, { id: checkedPath(id) });
    if (typeof path !== 'string') throw invalidPath(id, 'it spells a number in a way that would miss its entries');
    const meant = resolve(path);
    const misspelt = rules.newPathProblem(meant);
    if (misspelt !== undefined) throw invalidPath(id, misspelt);
    return meant;
  }

  /** `/vm/100` would inherit from `/`, and miss a NoAccess on `/vms/100`. So the model must know the path. */
  function childPath(type: string, id: string): string {
    const path = `/${type}/${id}`;
    const isOneName = isSegment(id) || (rules.nestingParents.includes(`/${type}`) && isSegments(id));
    if (!isOneName || !isSegments(type)) throw invalidPath(path, 'the type or the id is malformed');
    const problem = rules.newPathProblem(path);
    if (problem !== undefined) throw invalidPath(path, problem);
    return resolve(path);
  }

  return {
    toPath: ({ type, id }) =>
      type === PATH_TYPE ? wholePath(id) : (namesOf(engine).pathOfResource ?? childPath)(type, id),
    toId: (type, path) => (type === PATH_TYPE ? path : (namesOf(engine).resourceAt ?? childId)(type, path)),
  };
}

function childId(type: string, path: string): string | undefined {
  return path.startsWith(`/${type}/`) ? path.slice(type.length + 2) : undefined;
}

function isSegments(text: string): boolean {
  return isSegment(text) || text.split('/').every(isSegment);
}
