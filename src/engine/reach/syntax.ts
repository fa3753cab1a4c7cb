// What a scope says about which paths are valid, arranged so that a database spends little on each row.

import { flawsOf } from '../../base/segment.js';
import type { Scope, Syntax } from '../../scope/scope.js';
import type { Rules } from '../rules.js';

/** Each flaw has one of these, and most paths neither. */
const SUSPECT = ['[^0-9A-Za-z._/-]', '/[./]'];

interface Syntaxes {
  readonly full: Syntax;
  readonly withoutFlaws: Syntax;
  /** The depth of the last segment that may be any text. */
  readonly deepestText: number;
}

const SYNTAXES = new WeakMap<Rules, Syntaxes>();

/** Only free text can have a flaw, and a named path has none. So with no text below those that allow, none is looked for. */
export function syntaxOf(rules: Rules, paths: Scope['paths']): Syntax {
  const { full, withoutFlaws, deepestText } = SYNTAXES.get(rules) ?? learn(rules);
  const hasTextBelow = Object.keys(paths).some((path) => paths[path]?.[1] !== false && depthOf(path) < deepestText);
  return hasTextBelow ? full : withoutFlaws;
}

/** All scopes of a model share these, so they are frozen. */
function learn(rules: Rules): Syntaxes {
  const shapes: [string[], ...string[][]] = [[]];
  let deepestText = 0;
  for (const shape of rules.declared?.shapes ?? ['/**']) {
    const depth = shape.endsWith('**') ? 0 : depthOf(shape);
    while (shapes.length <= depth) shapes.push([]);
    shapes[depth]?.push(shape);
    if (shape.endsWith('*')) deepestText = Math.max(deepestText, depth || Number.POSITIVE_INFINITY);
  }
  const full = { shapes, flaws: [SUSPECT, flawsOf(!!rules.declared)] };
  const syntaxes = frozen({ full, withoutFlaws: { shapes, flaws: [] }, deepestText });
  SYNTAXES.set(rules, syntaxes);
  return syntaxes;
}

function frozen<T>(value: T): T {
  if (typeof value === 'object') Object.values(value as object).forEach(frozen);
  return Object.freeze(value);
}

function depthOf(path: string): number {
  let depth = 0;
  for (let at = path === '/' ? -1 : 0; at >= 0; at = path.indexOf('/', at + 1)) depth++;
  return depth;
}
