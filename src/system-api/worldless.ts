// A system's config that comes without its world, as in a store of format 1. It takes additions, and no other change.

import { type PermtreeError, withMessage } from '../base/errors.js';
import { type Change, checkShapes, conflict, type EngineView, isGroup, OPS } from '../core/index.js';
import { systemOf } from './registry.js';
import { readRequests, type VerbRequest } from './requests.js';
import { asAddition } from './verbs.js';
import type { WorldChange } from './world-change.js';

/** Throws unless each of `changes` is an addition, and one that is safe to make without the world. */
export function requireAdditions(view: EngineView, changes: readonly WorldChange[]): void {
  if (changes.some((change) => typeof change?.op === 'string' && !OPS.includes(change.op))) throw missingWorld(view);
  try {
    checkShapes(changes as readonly Change[]);
  } catch (error) {
    // The system may have a change of its own with the same op.
    throw withMessage(error as PermtreeError, `${(error as Error).message}; or else, ${missingWorld(view).message}`);
  }
  if (!onlyAdds(view, changes as readonly Change[])) throw missingWorld(view);
}

/** Whether all of `changes` are additions that are safe to make without the world. */
export function onlyAdds(view: EngineView, changes: readonly Change[]): boolean {
  const { needsWorld } = systemOf(view.model);
  const requests = [...readRequests(changes)].flatMap((each) => each.requests);
  return requests.every((each) => isAddition(view, each) && !needsWorld?.(view, each));
}

/** The error for a change that only the world could take. */
export function missingWorld({ model }: EngineView): PermtreeError {
  const { name, title } = systemOf(model);
  const advice = `import the export again, with \`permtree --model ${name} import --replace FILE...\``;
  const otherwise = 'if there is no export, edit what `export --format json` prints, and import that';
  return conflict(
    `this change needs the world of ${title}, and the store has only its translation; ${advice}; ${otherwise}`,
  );
}

function isAddition({ model, users }: EngineView, request: VerbRequest): boolean {
  switch (request.op) {
    // A token is told by its name, since the same list may add it.
    case 'grant':
    case 'revoke':
      return request.subject.includes('!') && !isGroup(request.subject) && !users.has(request.subject);
    case 'addPolicy':
    case 'removePolicy':
      return !systemOf(model).isDerivedPolicy?.(request.id);
    default:
      return asAddition(request) !== undefined;
  }
}
