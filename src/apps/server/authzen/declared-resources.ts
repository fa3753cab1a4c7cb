// Resources in a model that declares its paths. The type is the parent's path, and the id is any text.

import { decodeSegment, segment, segmentsOf } from '../../../base/segment.js';
import { type DeclaredPaths, type Engine, invalidPath, restProblem, viewOf } from '../../../core/index.js';
import { PATH_TYPE, type ResourceMapper } from './messages.js';

/** The mapper for a model that declares its paths. */
export function createDeclaredMapper(engine: Engine): ResourceMapper {
  // An upgrade may add paths while the server runs.
  const declared = (): DeclaredPaths => viewOf(engine).rules.declared as DeclaredPaths;
  return {
    toPath({ type, id }) {
      if (type === PATH_TYPE) return declared().checked(id);
      const parent = declared().checked(`/${type}`);
      if (parent === '/' || id === '') throw invalidPath(`/${type}/${id}`, 'the type or the id is empty');
      const isRest = declared().takesRestBelow(segmentsOf(parent));
      const problem = isRest ? restProblem(id) : undefined;
      if (problem !== undefined) throw invalidPath(`/${type}/${id}`, problem);
      return declared().checked([parent, ...(isRest ? id.split('/') : [id]).map(segment)].join('/'));
    },
    toId(type, path) {
      if (type === PATH_TYPE) return path;
      const parent = declared().read(`/${type}`);
      if (parent === '' || !path.startsWith(`${parent}/`)) return undefined;
      const texts = segmentsOf(path.slice(parent.length)).map(decodeSegment);
      if (!declared().takesRestBelow(segmentsOf(parent))) return texts.length === 1 ? texts[0] : undefined;
      const id = texts.join('/');
      return texts.some((text) => text.includes('/')) || restProblem(id) !== undefined ? undefined : id;
    },
  };
}
