// From a request to the call that it makes, and to what may be written of it.

import { formatEndpoint, PROXMOX_BASE_PATH } from '../../../api-spec/api-spec.js';
import { type CallParams, type Router, tryMatch } from '../../../api-spec/router.js';
import { handlers } from '../handlers/handlers.js';
import { callLine } from './line.js';
import { type ParsedParams, readForm } from './parameters.js';
import { mayHoldSecret, withoutSecret } from './secrets.js';

/** A call to the API, with all its secrets. */
export interface Call {
  readonly method: string;
  readonly path: string;
  /** As `nameOf` gives it, if the spec has it. */
  readonly endpoint?: string;
  /** Those in the path too. */
  readonly params: CallParams;
  /** The names of those that are not in the path. */
  readonly given: readonly string[];
  readonly isWhole: boolean;
}

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'];
const API = /^\/+api2\/+(\w+(?=\/)|json(?=[?#]|$))/;
/** The escapes of digits and letters, which stand for themselves in a path. */
const NEEDLESS_ESCAPE = /%(?:3\d|[46][1-9A-F]|[57][\dA])/gi;

/** Whether a request is an API call, as opposed to one for a file of the web interface. */
export function isCall(method: string, target: string): boolean {
  return METHODS.includes(method) && apiFormat(target) !== '';
}

/** The FORMAT of `/api2/FORMAT/`, or `''`. */
export function apiFormat(target: string): string {
  return API.exec(target.replace(NEEDLESS_ESCAPE, decodeURIComponent))?.[1] ?? '';
}

/** The call that a request makes. A value that may hold a secret is blanked. */
export function parseRequest(router: Router, method: string, target: string, body: ParsedParams): Call {
  const [, sent = '', search = ''] = /^([^?#]*)\??([^#]*)/.exec(target) ?? [];
  const written = sent.replace(NEEDLESS_ESCAPE, decodeURIComponent).replace(API, PROXMOX_BASE_PATH);
  const path = withoutSecret(written);
  const match = tryMatch(router, { method, url: path });
  const endpoint = match && formatEndpoint(match.endpoint);
  const query = readForm(search);
  let isWhole = query.isWhole && body.isWhole && path === written;

  const given: CallParams = Object.create(null);
  // Proxmox lets the query override the body.
  const inQuery = new Set(query.pairs.map(([name]) => name));
  const isKnown = (name: string): boolean =>
    Object.hasOwn(match?.endpoint.parameters ?? {}, name) || handlers.hasParameter(endpoint ?? '', name);
  const suspects = new Set(
    [query, body].flatMap(({ afterSecret = [] }) => afterSecret).filter((name) => !isKnown(name)),
  );
  isWhole &&= suspects.size === 0;
  for (const [name, text] of [...query.pairs, ...body.pairs.filter(([name]) => !inQuery.has(name))]) {
    if (suspects.has(name)) continue;
    const scrub = (value: string): string => `${handlers.scrub(endpoint, { [name]: value })[name]}`;
    const value = mayHoldSecret(name, text, scrub) ? '' : text;
    isWhole &&= value === text;
    const [inPath, earlier] = [match?.params[name], given[name]];
    // A parameter that is in the path is not written again, because a blanked copy would contradict the path.
    if (inPath !== undefined) isWhole &&= inPath === value;
    else if (Array.isArray(earlier)) earlier.push(value);
    else given[name] = earlier === undefined ? value : [earlier, value];
  }
  const params: CallParams = Object.assign(Object.create(null), given, match?.params);
  return { method, path, endpoint, params, given: Object.keys(given), isWhole };
}

/** The call's line: every name, and only the values that a rule reads. */
export function scrubbedLine({ method, path, endpoint, params, given }: Call): string {
  const kept = new Map(Object.entries(handlers.scrub(endpoint, params)));
  return callLine(method, path, Object.fromEntries(given.map((name) => [name, kept.get(name) ?? ''])));
}
