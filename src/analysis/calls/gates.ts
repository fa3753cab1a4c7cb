// All that stands between a call and its effect: the endpoint's declared check, and then its handler's.

import { type ApiSpec, type Endpoint, nameOf } from '../../api-spec/api-spec.js';
import { notesOn } from '../../api-spec/notes.js';
import type { Model } from '../../engine/model.js';
import type { Expression, Permissions } from '../../expression/expression.js';
import type { Handlers, Host, ListRule, Question, Ruling } from '../../models/handlers.js';
import { systemOf } from '../../models/table.js';

export const NO_HOST: Host = { guests: {} };

export interface Gates extends Omit<Ruling, 'unknown' | 'isWhole' | 'replacesCheck' | 'filters'> {
  readonly declared: Permissions;
  readonly filters: readonly ListRule[];
  /** What may still stop the call. */
  readonly doubts: readonly string[];
}

/** The rules hold for the system's own API alone, from whichever list of it. */
export function handlersFor(model: Model, { basePath }: ApiSpec): Handlers | undefined {
  const { handlers } = systemOf(model);
  return handlers?.basePath === basePath ? handlers : undefined;
}

export function gatesOf(
  endpoint: Endpoint,
  handlers: Handlers | undefined,
  question: Omit<Question, 'endpoint'>,
): Gates {
  const ruling = handlers?.rule({ ...question, endpoint: nameOf(endpoint) });
  const { permissions, handlerCheck, filters = [] } = endpoint;
  const { demands = [], reserved = [], unknown = [], caveats = [], isWhole = false } = ruling ?? {};
  return {
    declared: ruling?.replacesCheck ? { user: 'all', allowtoken: permissions.allowtoken } : permissions,
    demands: handlerCheck && !isWhole ? [{ because: 'the call', check: handlerCheck }, ...demands] : demands,
    reserved,
    absentPool: ruling?.absentPool,
    malformed: ruling?.malformed,
    filters: ruling?.filters ?? filters,
    additions: ruling?.additions,
    doubts: isWhole ? unknown : [...unknown, ...notesOn({ ...endpoint, filters: [] })],
    caveats,
  };
}

export function declaredCheck({ declared }: Gates): Expression | undefined {
  return declared.user ? undefined : declared.check;
}

export function allOf(checks: readonly Expression[]): Expression | undefined {
  const [first, ...rest] = checks;
  return first && rest.length > 0 ? ['and', first, ...rest] : first;
}
