import { type Engine, viewOf } from '../../core/index.js';
import type { Names } from '../../system-api/names.js';
import { literalPath, requireKnownTable, requireRowNumber } from './names.js';

/** The names in a config that comes without its world. A row goes by its key. */
export function createConfigNames(engine: Engine): Partial<Names> {
  return {
    pathOf(typed) {
      const path = literalPath(typed);
      requireKnownTable(viewOf(engine), path);
      return requireRowNumber(viewOf(engine), path);
    },
  };
}
