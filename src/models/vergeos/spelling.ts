import { within } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { segmentsOf } from '../../engine/path.js';
import type { Engine } from '../../engine.js';
import type { Names } from '../names.js';
import { pathOf } from './scope.js';

/** Users go by their names in the engine already, and a path is spelled alike in every cloud. */
export function spellingOf(_engine: Engine): Partial<Names> {
  return { pathOf: typedPath };
}

/** `/vms/07` would inherit from `/vms`, and miss what holds for VM 7. */
function typedPath(typed: string): string {
  const [type, ...below] = segmentsOf(typed);
  if (type === undefined) return typed;
  return within(`invalid path ${quote(typed)}`, () =>
    pathOf(below.length === 0 ? { type } : { type, id: below.join('/') }),
  );
}
