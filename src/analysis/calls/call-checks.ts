// All the checks that a call must pass: the endpoint's declared check, and then its handler's.

import { type ApiSpec, type Endpoint, formatEndpoint } from '../../api-spec/api-spec.js';
import { type Expression, type Model, type Permissions, parametersOf, parsePermissions } from '../../core/index.js';
import type { HandlerCall, Handlers, Host, KnownEndpoint, ListRule, Ruling } from '../../system-api/handlers.js';
import { systemOf } from '../../system-api/registry.js';

/** A host about which nothing is known. */
export const NO_HOST: Host = { guests: {} };

/** The checks of one call. */
export interface CallChecks extends Omit<Ruling, 'unknown' | 'isWhole' | 'filters'> {
  readonly declared: Permissions;
  readonly filters: readonly ListRule[];
  /** Why the call may be refused even if it passes these checks. */
  readonly doubts: readonly string[];
  /** What the reply may leave out, beside what `filters` say. */
  readonly cut?: string;
}

/** The system's handlers, if `spec` describes the system's own API. They do not apply to any other API. */
export function handlersFor(model: Model, { basePath }: ApiSpec): Handlers | undefined {
  const { handlers } = systemOf(model);
  return handlers?.basePath === basePath ? handlers : undefined;
}

/**
 * `endpoint`, with what is known of its handler. Without `handlers`, a prose description of the permissions means that
 * the handler checks more.
 */
export function describeEndpoint(endpoint: Endpoint, handlers: Handlers | undefined, model: Model): KnownEndpoint {
  const known: KnownEndpoint = handlers?.describe(endpoint, model) ?? {
    ...endpoint,
    doubt: endpoint.permissions.description,
  };
  const inOneLine = (text: string | undefined): string | undefined => text?.replace(/\s+/g, ' ').trim() || undefined;
  return { ...known, doubt: inOneLine(known.doubt), cut: inOneLine(known.cut) };
}

/** Joins the endpoint's declared check with what its handler checks for this call. */
export function collectChecks(
  endpoint: KnownEndpoint,
  handlers: Handlers | undefined,
  question: Omit<HandlerCall, 'endpoint'>,
): CallChecks {
  const ruling = handlers?.rule({ ...question, endpoint: formatEndpoint(endpoint) });
  const { permissions, doubt, cut, filters = [] } = endpoint;
  const { demands = [], reserved = [], isWhole = false } = ruling ?? {};
  const unknown = ruling?.unknown.length ? ruling.unknown : doubtsAboutMissingBody(endpoint, question);
  return {
    declared: permissions,
    demands,
    reserved,
    absentPool: ruling?.absentPool,
    malformed: ruling?.malformed,
    filters: ruling?.filters ?? filters,
    additions: ruling?.additions,
    doubts: isWhole || doubt === undefined ? unknown : [...unknown, doubt],
    cut,
  };
}

/** A doubt for a refused call whose declared check reads a parameter that the log lacks. */
function doubtsAboutMissingBody(
  { permissions: { check } }: Endpoint,
  question: Omit<HandlerCall, 'endpoint'>,
): string[] {
  const read = check && question.isUnexplained ? parametersOf(parsePermissions({ check }, question.view.catalog)) : [];
  const unseen = read.filter((name) => question.params[name] === undefined);
  return unseen.length > 0 ? [`Its check reads ${unseen.join(' and ')}, and a log has no request bodies.`] : [];
}

/** The declared expression. An endpoint that is open to all users, or to root alone, has none. */
export function declaredCheck({ declared }: CallChecks): Expression | undefined {
  return declared.user ? undefined : declared.check;
}

/** Joins `checks` with `and`. Undefined for an empty list. */
export function allOf(checks: readonly Expression[]): Expression | undefined {
  const [first, ...rest] = checks;
  return first && rest.length > 0 ? ['and', first, ...rest] : first;
}

/** Whether the declared check passes with any one of several privileges. */
export function offersChoice(checks: CallChecks): boolean {
  const check = declaredCheck(checks);
  return check?.[0] === 'perm' && check[2].length > 1 && (check as readonly unknown[]).includes('any');
}

/** A warning to go with a grant, if it had to pick one of several privileges without knowing what the handler wants. */
export function arbitraryChoiceNotes(checks: CallChecks): string[] {
  return checks.doubts.length > 0 && offersChoice(checks)
    ? ['One of several privileges was chosen to pass the declared check; the handler may want another of them.']
    : [];
}
