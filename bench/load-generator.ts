// A load generator that costs far less than the server that it loads, so that the server is what is measured.
// Each connection is kept alive and has one request in flight.

import { connect } from 'node:net';
import { median } from './timing.js';

export interface Request {
  readonly method?: string;
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  /** Sent as JSON. */
  readonly body?: object;
}

export interface Load {
  /** Requests answered a second. */
  readonly rate: number;
  /** Of each request, in milliseconds. */
  readonly latencies: readonly number[];
}

const CONNECTIONS = 32;
const WARM_UP_ROUNDS = 20;
const REQUESTS_A_ROUND = 2000;
const TIME_LIMIT_MS = 30_000;

/** Sends each request once. Any status but 200 is an error. */
export async function loadTest(url: string, requests: readonly Request[]): Promise<Load> {
  const { hostname, port } = new URL(url);
  const pending = requests.map(bytesOf);
  const latencies: number[] = [];
  const start = performance.now();
  await Promise.all(Array.from({ length: CONNECTIONS }, () => drain(hostname, Number(port), pending, latencies)));
  return { rate: (1000 * requests.length) / (performance.now() - start), latencies };
}

/** The median rate of each of two servers, and all its latencies. Many short turns let both meet the same noise. */
export async function loadInTurns<Name extends string>(
  urls: Record<Name, string>,
  requests: readonly Request[],
  rounds: number,
): Promise<Record<Name, Load>> {
  const lanes = Object.entries<string>(urls).map(([name, url]) => ({ name, url, loads: [] as Load[] }));
  for (let round = 0; round < WARM_UP_ROUNDS + rounds; round++) {
    const start = (round * REQUESTS_A_ROUND) % (requests.length - REQUESTS_A_ROUND);
    for (const { url, loads } of lanes.reverse()) {
      const load = await loadTest(url, requests.slice(start, start + REQUESTS_A_ROUND));
      if (round >= WARM_UP_ROUNDS) loads.push(load);
    }
  }
  const summary = (loads: readonly Load[]): Load => ({
    rate: median(loads.map(({ rate }) => rate)),
    latencies: loads.flatMap(({ latencies }) => latencies),
  });
  return Object.fromEntries(lanes.map(({ name, loads }) => [name, summary(loads)])) as Record<Name, Load>;
}

function bytesOf({ method = 'GET', path, headers, body }: Request): Buffer {
  const text = body ? JSON.stringify(body) : '';
  const content = body && { 'Content-Type': 'application/json', 'Content-Length': Buffer.byteLength(text) };
  const fields = Object.entries({ Host: 'bench', ...headers, ...content }).map(
    ([name, value]) => `${name}: ${value}\r\n`,
  );
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${fields.join('')}\r\n${text}`);
}

function drain(host: string, port: number, pending: Buffer[], latencies: number[]): Promise<void> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host, port, noDelay: true, signal: AbortSignal.timeout(TIME_LIMIT_MS) }, sendNext);
    let reply = '';
    let sentAt = 0;

    function sendNext(): void {
      reply = '';
      sentAt = performance.now();
      const request = pending.pop();
      if (request) socket.write(request);
      else socket.end(resolve);
    }

    socket.on('error', reject).on('data', (chunk) => {
      reply += chunk.toString('latin1');
      // Each reply's body is one small JSON object.
      if (!reply.endsWith('}')) return;
      latencies.push(performance.now() - sentAt);
      if (reply.startsWith('HTTP/1.1 200 ')) sendNext();
      else socket.destroy(new Error(reply));
    });
  });
}
