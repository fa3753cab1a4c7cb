// How a resource's type and id name a path. A spelling that would miss the object's own entries is refused.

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
import { declaredResources } from './declared-resources.js';
import { PATH, type Resources } from './messages.js';

export function resourcesOf(engine: Engine): Resources {
  const { rules } = catalogOf(engine.model);
  if (rules.declared) return declaredResources(engine);
  // An import gives the engine another world, so the names are looked up each time.
  const spelled = (typed: string): string => {
    const names = namesOf(engine);
    const path = names.pathOf(typed);
    names.requireResource?.(path);
    return path;
  };
  const whole = parseTemplate('{id}', rules);

  function wholePath(id: string): string {
    const path = fillTemplate(whole, { id: checkedPath(id) });
    if (typeof path !== 'string') throw invalidPath(id, 'it spells a number in a way that would miss its entries');
    const meant = spelled(path);
    const misspelt = rules.newPathProblem(meant);
    if (misspelt !== undefined) throw invalidPath(id, misspelt);
    return meant;
  }

  /** `/vm/100` would inherit from `/`, and miss a NoAccess on `/vms/100`. So the model must know the path. */
  function below(type: string, id: string): string {
    const path = `/${type}/${id}`;
    const isOneName = isSegment(id) || (rules.nestingParents.includes(`/${type}`) && isSegments(id));
    if (!isOneName || !isSegments(type)) throw invalidPath(path, 'the type or the id is malformed');
    const problem = rules.newPathProblem(path);
    if (problem !== undefined) throw invalidPath(path, problem);
    return spelled(path);
  }

  return {
    pathOf: ({ type, id }) => (type === PATH ? wholePath(id) : (namesOf(engine).pathOfResource ?? below)(type, id)),
    idOf: (type, path) => (type === PATH ? path : (namesOf(engine).resourceAt ?? childAt)(type, path)),
  };
}

function childAt(type: string, path: string): string | undefined {
  return path.startsWith(`/${type}/`) ? path.slice(type.length + 2) : undefined;
}

function isSegments(text: string): boolean {
  return isSegment(text) || text.split('/').every(isSegment);
}
