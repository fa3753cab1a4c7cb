// Asks the upstream for a guest's options, as the client.

import type { IncomingHttpHeaders } from 'node:http';
import { PROXMOX_BASE_PATH } from '../../../api-spec/api-spec.js';
import { type Origin, sendGet } from '../../../base/origin.js';
import { isRecord } from '../../../base/shape.js';
import type { Guest, GuestOptions, GuestRef } from '../../../system-api/handlers.js';
import { handlers } from '../handlers/handlers.js';
import { readIfSmall } from './body.js';
import { isName, parseObject, toFormValue } from './parameters.js';
import { decodeReply } from './reply.js';
import { mayHoldSecret } from './secrets.js';

const CREDENTIALS = ['authorization', 'cookie'];

/** A guest's current and pending options. */
export type GuestConfig = Pick<Guest, 'options' | 'pending'>;

/** What the rules read of a guest, or of its snapshot. An error's message never quotes the answer. */
export async function fetchConfig(
  upstream: Origin,
  ref: GuestRef,
  client: IncomingHttpHeaders,
  signal: AbortSignal,
): Promise<GuestConfig> {
  const read = (query: string): Promise<GuestOptions> => fetchOptions(upstream, ref, query, client, signal);
  if (ref.snapshot !== undefined) return { options: await read(`?${new URLSearchParams({ snapshot: ref.snapshot })}`) };
  const options = await read('?current=1');
  // Without `current`, the pending changes are applied.
  const pending = Object.entries(await read('')).filter(([option, value]) => options[option] !== value);
  return { options, ...(pending.length > 0 && { pending: Object.fromEntries(pending) }) };
}

async function fetchOptions(
  upstream: Origin,
  { id, type, node }: GuestRef,
  query: string,
  client: IncomingHttpHeaders,
  signal: AbortSignal,
): Promise<GuestOptions> {
  const path = `${PROXMOX_BASE_PATH}/nodes/${encodeURIComponent(node)}/${type}/${id}/config${query}`;
  const headers = Object.fromEntries(Object.entries(client).filter(([name]) => CREDENTIALS.includes(name)));
  const answer = await sendGet(upstream, { path, headers, signal });
  const bytes = await readIfSmall(answer);
  if (!bytes) answer.destroy();
  if (answer.statusCode !== 200) throw new Error(`the upstream answers ${answer.statusCode}`);
  const data = bytes && parseObject(decodeReply(answer, bytes))?.data;
  if (!isRecord(data)) throw new Error('the answer is no config');
  const entries = Object.entries(data).flatMap(([name, value]): [string, string][] => {
    const text = toFormValue(value);
    return text !== undefined && isName(name) ? [[name, text]] : [];
  });
  const { relevantOptions } = handlers;
  const [unsafe] =
    entries.find(([name, text]) =>
      mayHoldSecret(name, text, (value) => relevantOptions(type, [[name, value]])[name] ?? ''),
    ) ?? [];
  if (unsafe !== undefined) throw new Error(`its ${unsafe} may hold a secret`);
  return relevantOptions(type, entries);
}
