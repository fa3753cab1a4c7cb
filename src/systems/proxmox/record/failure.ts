// The answers that the proxy itself gives.

import { ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { printable } from '../../../base/quote.js';
import { systemCause } from '../../../base/system-error.js';

/** Why a connection has failed. */
export function describeFailure(error: Error): string {
  // A name with several addresses fails once for each, and the whole has no message.
  const first: Error = error instanceof AggregateError ? error.errors[0] : error;
  return printable(systemCause(first) ?? first.message.trim());
}

/** Proxmox puts its reason in the status line, so that is where its clients look. */
export function refuse(client: ServerResponse | Duplex, status: number, reason: string): void {
  const message = `permtree record: ${reason}`;
  const line = message.replace(/[^ -~]/g, '?');
  const body = JSON.stringify({ data: null, message });
  const headers = {
    'Content-Type': 'application/json;charset=UTF-8',
    'Content-Length': Buffer.byteLength(body),
    Connection: 'close',
  };
  if (client instanceof ServerResponse) {
    client.writeHead(status, line, headers).end(body);
    return;
  }
  const fields = Object.entries(headers).map((field) => field.join(': '));
  client.end([`HTTP/1.1 ${status} ${line}`, ...fields, '', body].join('\r\n'), () => client.destroy());
}
