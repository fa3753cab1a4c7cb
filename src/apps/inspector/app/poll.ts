import { loadEngine, PAYLOAD_PATH, type Payload } from '../payload.js';
import { OpenConfig } from './open-config.js';

/** In milliseconds. A large config takes a while to arrive. */
const TIMEOUTS = { headers: 10_000, body: 120_000, refusal: 1000 };

/** The problem to show when a request fails or times out. */
export const NO_ANSWER = 'the server does not answer';

type PollResult =
  /** `config` is undefined if the server still has the tag that was sent. */
  | { readonly kind: 'current'; readonly config?: OpenConfig; readonly tag: string; readonly clockSkew: number }
  | { readonly kind: 'refused'; readonly status: number; readonly message?: string }
  | { readonly kind: 'failed'; readonly message: string };

/** Fetches the config unless it still has `tag`. It never rejects, and always times out. */
export async function fetchConfig(tag: string, authorization: string | undefined): Promise<PollResult> {
  const controller = new AbortController();
  let timer = setTimeout(() => controller.abort(), TIMEOUTS.headers);
  const headers = { 'if-none-match': tag, ...(authorization && { authorization }) };
  const reply = await fetch(PAYLOAD_PATH, { headers, cache: 'no-store', signal: controller.signal }).catch(() => {});
  clearTimeout(timer);
  if (!reply) return { kind: 'failed', message: NO_ANSWER };

  const { ok, status } = reply;
  const clockSkew = Date.now() - Date.parse(reply.headers.get('date') ?? '');
  if (status === 304) return { kind: 'current', tag, clockSkew };
  timer = setTimeout(() => controller.abort(), ok ? TIMEOUTS.body : TIMEOUTS.refusal);
  const body = await reply.json().catch(() => undefined);
  clearTimeout(timer);
  if (status === 401 || status === 403) return { kind: 'refused', status, message: body?.message };
  if (!ok || !body) return { kind: 'failed', message: body?.message ?? NO_ANSWER };
  try {
    const config = new OpenConfig(loadEngine(body as Payload), body as Payload);
    return { kind: 'current', config, tag: reply.headers.get('etag') ?? '', clockSkew };
  } catch (error) {
    return { kind: 'failed', message: `this page cannot read the config, so reload it (${(error as Error).message})` };
  }
}
