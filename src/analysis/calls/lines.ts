// Parses the lines that name calls: a list written by a person or by `record`, or pveproxy's access.log.

import type { CallText } from '../../api-spec/router.js';
import type { HandlerCall } from '../../system-api/handlers.js';

/** A call, with what a log or a recording says of it. */
export interface LoggedCall extends CallText {
  /** Set only for a line of a log, which has no request body. `-` is a caller who did not sign in. */
  readonly subject?: string;
  /** `''` if the line was pasted without it. */
  readonly address?: string;
  readonly status?: number;
}

/** What follows the time in a line of the log. */
const REQUEST = /^\] "([A-Z]+) (\S+)(?: HTTP\/[\d.]+)?" (\d{3}|-)(?: |$)/;
const ADDRESS = /^(?=.*[.:].*[.:])[\da-f.:]{1,64}$/i;
const LISTED = /^(GET|HEAD|POST|PUT|PATCH|DELETE)\s+(\S+)((?:\s+[^\s=]+=(?:"[^"]*"|'[^']*'|(?!["'])\S*))*)$/i;
const PAIR = /\s([^\s=]+)=(?:"([^"]*)"|'([^']*)'|(\S*))/g;
/** A connection that brought no request, or the ellipsis with which someone shortened a log. */
const NO_CALL = /\] "-" (?:\d{3}|-)(?: |$)|^[[(<]?(?:\.{3,}|…)[\])>]?$/;

/** Parses `METHOD URL [name=value...]`, or a line of the log with any prefix. Undefined for anything else. */
export function parseCall(line: string): LoggedCall | undefined {
  return parseListedCall(line) ?? parseLogLine(line);
}

/** What a line of a log does not show. A 400 counts as a refusal, since Proxmox answers so to a root-only parameter. */
export function logGaps({ subject, method, status }: LoggedCall): Pick<HandlerCall, 'lacksBody' | 'isUnexplained'> {
  const lacksBody = subject !== undefined;
  return { lacksBody, isUnexplained: lacksBody && method.startsWith('P') && (status === 400 || status === 403) };
}

/** Whether `line` belongs in a log but holds no call, and so can be skipped. */
export function isNoCall(line: string): boolean {
  return NO_CALL.test(line);
}

/** A repeated parameter is moved into the query, which can hold a list. */
function parseListedCall(line: string): CallText | undefined {
  const [, method, url = '', rest = ''] = LISTED.exec(line) ?? [];
  if (method === undefined) return undefined;
  const pairs = Array.from(rest.matchAll(PAIR), ([, name = '', ...forms]): [string, string] => [name, forms.join('')]);
  const params = Object.fromEntries(pairs);
  const repeated = new Set(pairs.filter(([name, value]) => params[name] !== value).map(([name]) => name));
  for (const name of repeated) delete params[name];
  const query = `${new URLSearchParams(pairs.filter(([name]) => repeated.has(name)))}`;
  return { method: method.toUpperCase(), url: query ? `${url}${url.includes('?') ? '&' : '?'}${query}` : url, params };
}

/** `ADDRESS - SUBJECT [TIME] "REQUEST" STATUS SIZE`. */
function parseLogLine(line: string): LoggedCall | undefined {
  const end = line.indexOf('] "');
  const start = end < 0 ? -1 : line.lastIndexOf(' [', end);
  const [, method, url, status] = (start > 0 && REQUEST.exec(line.slice(end))) || [];
  if (method === undefined || url === undefined) return undefined;
  const [subject = '', , address = ''] = line.slice(0, start).split(' ').reverse();
  return {
    subject,
    address: address.length <= 64 && ADDRESS.test(address) ? address : '',
    method,
    url,
    status: Number(status),
  };
}
