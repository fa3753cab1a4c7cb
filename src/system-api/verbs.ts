// What one of the engine's changes does to an installation: the system's own change, an addition, or nothing.

import { quote } from '../base/quote.js';
import { type Change, conflict, type EngineView } from '../core/index.js';
import type { Installation } from './installation.js';
import { requireFittingPatterns } from './patterns.js';
import { systemOf } from './registry.js';
import type { Request } from './requests.js';
import type { WorldChange } from './world-change.js';

/** A part of a commit: changes to the world, or what an operator adds to its config. */
export type Step = { readonly world: readonly WorldChange[] } | { readonly config: readonly Change[] };

/** Throws, with the way that the system has, if it would do no such thing. */
export function stepFor(view: EngineView, installation: Installation, request: Request): Step {
  const { title } = systemOf(view.model);
  if (request.op === 'grant' || request.op === 'revoke') {
    if (view.tokens.has(request.subject)) return { config: [request] };
    if (request.op === 'grant' && request.expires)
      throw conflict(`${title} has no grant that expires; a token can expire`);
  }
  const verb = installation.verbs[request.op] as ((request: Request) => readonly WorldChange[] | undefined) | undefined;
  const world = verb?.(request);
  if (world) return { world };
  if (request.op === 'addPolicy') requireFittingPatterns(view, installation, request);
  const addition = additionFor(request);
  const meaning = request.op === 'removePolicy' ? view.wording.policy(request.id) : undefined;
  if (addition && meaning === undefined) return { config: [addition] };
  const problem = meaning === undefined ? `${title} has no such change` : `that policy stands for ${meaning}`;
  throw conflict(`${problem}; \`permtree apply\` makes its own: ${installation.ops.map(quote).join(', ')}`);
}

/** No system decides by these, or none in a way that they could get round. */
function additionFor(request: Request): Change | undefined {
  switch (request.op) {
    case 'enable':
    case 'expire':
      return { ...request, op: 'updateUser' };
    case 'updateGroup':
    case 'addToken':
    case 'updateToken':
    case 'removeToken':
    case 'addPolicy':
    case 'removePolicy':
      return request;
    default:
      return undefined;
  }
}
