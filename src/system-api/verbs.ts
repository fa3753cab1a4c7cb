// What a request does to a world: it becomes the system's own changes, or an addition, or it is refused.

import { quote } from '../base/quote.js';
import { type Change, conflict, type EngineView } from '../core/index.js';
import type { Installation } from './installation.js';
import { requireFittingPatterns } from './patterns.js';
import { systemOf } from './registry.js';
import type { VerbRequest } from './requests.js';
import type { WorldChange } from './world-change.js';

/** A part of a commit: changes to the world, or additions to its config. */
export type CommitStep = { readonly world: readonly WorldChange[] } | { readonly config: readonly Change[] };

/** The step that does what `request` asks. If the system has no such operation, the error says what it offers. */
export function planStep(view: EngineView, installation: Installation, request: VerbRequest): CommitStep {
  const { title } = systemOf(view.model);
  if (request.op === 'grant' || request.op === 'revoke') {
    if (view.tokens.has(request.subject)) return { config: [request] };
    if (request.op === 'grant' && request.expires)
      throw conflict(`${title} has no grant that expires; a token can expire`);
  }
  const world = installation.plan(request);
  if (world) return { world };
  if (request.op === 'addPolicy') requireFittingPatterns(view, installation, request);
  const addition = asAddition(request);
  const meaning = request.op === 'removePolicy' ? view.wording.policy(request.id) : undefined;
  if (addition && meaning === undefined) return { config: [addition] };
  const problem = meaning === undefined ? `${title} has no such change` : `that policy stands for ${meaning}`;
  throw conflict(`${problem}; \`permtree apply\` makes its own: ${installation.ops.map(quote).join(', ')}`);
}

/** `request` as the engine's change, if it is of a kind that an operator may add to any system. */
export function asAddition(request: VerbRequest): Change | undefined {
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
