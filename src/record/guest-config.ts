// Asks the upstream for a guest's options, as the client.

import { once } from 'node:events';
import { get as getPlainly, type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import { get as getSecurely } from 'node:https';
import { PROXMOX_BASE_PATH } from '../api-spec/api-spec.js';
import type { Origin } from '../base/origin.js';
import { isRecord } from '../base/shape.js';
import type { GuestOptions, GuestRef } from '../models/handlers.js';
import { DEFAULT_SYSTEM } from '../models/table.js';
import { readIfSmall } from './body.js';
import { isName, objectIn, textOf } from './parameters.js';

const CREDENTIALS = ['authorization', 'cookie'];

/** What the rules read of the options. An error's message never quotes the answer. */
export async function fetchOptions(
  { url, agent }: Origin,
  { id, type, node, snapshot }: GuestRef,
  client: IncomingHttpHeaders,
  signal: AbortSignal,
): Promise<GuestOptions> {
  const query = new URLSearchParams(snapshot === undefined ? { current: '1' } : { snapshot });
  const path = `${PROXMOX_BASE_PATH}/nodes/${encodeURIComponent(node)}/${type}/${id}/config?${query}`;
  const headers = Object.fromEntries(Object.entries(client).filter(([name]) => CREDENTIALS.includes(name)));
  const request = (url.protocol === 'https:' ? getSecurely : getPlainly)(url, { path, agent, headers, signal });
  // Once the answer has begun, a failure shows there.
  request.on('error', () => {});
  const [answer] = (await once(request, 'response')) as [IncomingMessage];
  const bytes = await readIfSmall(answer);
  if (!bytes) answer.destroy();
  if (answer.statusCode !== 200) throw new Error(`the upstream answers ${answer.statusCode}`);
  const data = bytes && objectIn(bytes.toString())?.data;
  if (!isRecord(data)) throw new Error('the answer is no config');
  const entries = Object.entries(data).flatMap(([name, value]): [string, string][] => {
    const text = textOf(value);
    return text !== undefined && isName(name) ? [[name, text]] : [];
  });
  return DEFAULT_SYSTEM.handlers.factsOf(type, entries);
}
