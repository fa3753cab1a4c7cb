// A load generator that costs far less than the server that it loads, so that the server is what is measured.
// Each connection is kept alive and has one request in flight.

import { connect } from 'node:net';
import { type Lane, Race } from './race.js';
import { quantile } from './timing.js';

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
const ROUNDS = 101;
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

/**
 * Races servers, by the time that each takes for a request. Many short turns let all meet the same noise.
 * `tails` has each round's p99 latency in nanoseconds, and grows with the race.
 */
export async function loadInTurns<Name extends string>(
  urls: Record<Name, string>,
  requests: readonly Request[],
): Promise<{ time: Race<Name>; tails: Record<Name, number[]> }> {
  const [lanes, tails] = [{} as Record<Name, Lane>, {} as Record<Name, number[]>];
  for (const name of Object.keys(urls) as Name[]) {
    tails[name] = [];
    lanes[name] = async (round) => {
      const start = ((WARM_UP_ROUNDS + round) * REQUESTS_A_ROUND) % (requests.length - REQUESTS_A_ROUND);
      const { rate, latencies } = await loadTest(urls[name], requests.slice(start, start + REQUESTS_A_ROUND));
      if (round >= 0) tails[name].push(quantile(latencies, 0.99) * 1e6);
      return 1e9 / rate;
    };
  }
  return { time: await Race.run(lanes, ROUNDS, WARM_UP_ROUNDS), tails };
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
