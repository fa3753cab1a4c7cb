// Whether a call is about the caller's own task, which takes no privilege.

import type { IncomingHttpHeaders } from 'node:http';
import { unescape as decoded } from 'node:querystring';

const TASK_PATH = /\/nodes\/+[^/]+\/+tasks\/+([^/]+)/;
const UPID = /^UPID:[!-~]*:([!-9;-~]+):$/;
const TOKEN = /^PVEAPIToken[= ]([^!]+![^=]+)=/;
const TICKET = /(?:^|;\s*)PVEAuthCookie[= ]"?PVE:([^:]+):/;

/** The task that `path` names, if its owner is who the headers sign in. */
export function findOwnTask(path: string, headers: IncomingHttpHeaders): string | undefined {
  const upid = decoded(TASK_PATH.exec(path)?.[1] ?? '');
  const owner = UPID.exec(upid)?.[1];
  return owner !== undefined && owner === readCaller(headers) ? upid : undefined;
}

function readCaller({ authorization = '', cookie = '' }: IncomingHttpHeaders): string | undefined {
  const header = decoded(authorization);
  return (TOKEN.exec(header) ?? TICKET.exec(header) ?? TICKET.exec(decoded(cookie)))?.[1];
}
