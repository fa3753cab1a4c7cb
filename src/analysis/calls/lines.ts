// The lines that name calls: a list that a person or `record` writes, or pveproxy's access.log.

import type { CallText } from '../../api-spec/router.js';
import type { Question } from '../../system-api/handlers.js';

export interface LoggedCall extends CallText {
  /** Only in a log, which has no request bodies. `-` is a caller who did not sign in. */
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
/** A connection that brought no request, or the dots by which someone cut a log short. */
const NO_CALL = /\] "-" (?:\d{3}|-)(?: |$)|^[[(<]?(?:\.{3,}|…)[\])>]?$/;

/** `METHOD URL [name=value...]`, or a line of the log, whatever comes before it. Undefined for anything else. */
export function parseCall(line: string): LoggedCall | undefined {
  return parseListedCall(line) ?? parseLogLine(line);
}

/** What a line leaves unseen. Proxmox refuses a parameter that is for root alone with a 400. */
export function logGaps({ subject, method, status }: LoggedCall): Pick<Question, 'lacksBody' | 'isUnexplained'> {
  const lacksBody = subject !== undefined;
  return { lacksBody, isUnexplained: lacksBody && method.startsWith('P') && (status === 400 || status === 403) };
}

export function isNoCall(line: string): boolean {
  return NO_CALL.test(line);
}

/** A name that is repeated joins the query, where it can have a list. */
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
