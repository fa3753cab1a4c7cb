// The lines that name calls: a list that a person writes, or pveproxy's access.log.

import type { CallText } from '../../api-spec/router.js';

export interface LoggedCall extends CallText {
  /** Only in a log, which has no request bodies. `-` is a caller who did not sign in. */
  readonly subject?: string;
  readonly status?: number;
}

const LOGGED = /^\S+ \S+ (\S+) \[[^\]]*\] "([A-Z]+) (\S+)(?: HTTP\/[\d.]+)?" (\d{3}|-)(?: |$)/;
const LISTED = /^(GET|HEAD|POST|PUT|PATCH|DELETE)\s+(\S+)((?:\s+[^\s=]+=(?:"[^"]*"|'[^']*'|(?!["'])\S*))*)$/i;

const PAIR = /\s([^\s=]+)=(?:"([^"]*)"|'([^']*)'|(\S*))/g;

/** `METHOD URL [name=value...]`, or a line of the log. Undefined for anything else. */
export function parseCall(line: string): LoggedCall | undefined {
  const logged = LOGGED.exec(line);
  if (logged)
    return { subject: logged[1], method: logged[2] as string, url: logged[3] as string, status: Number(logged[4]) };
  const [, method, url = '', pairs = ''] = LISTED.exec(line) ?? [];
  const params = Object.fromEntries(Array.from(pairs.matchAll(PAIR), ([, name, ...forms]) => [name, forms.join('')]));
  return method === undefined ? undefined : { method: method.toUpperCase(), url, params };
}
