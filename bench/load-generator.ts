// A load generator that costs far less than the server that it loads, so that the server is what is measured.
// Each connection is kept alive and has one request in flight.

import { connect } from 'node:net';

export interface Request {
  readonly path: string;
  readonly from: string;
}

const CONNECTIONS = 32;
const TIME_LIMIT_MS = 30_000;

/** Sends each request once, and returns how many were answered a second. Any status but 200 is an error. */
export async function loadTest(url: string, requests: readonly Request[]): Promise<number> {
  const { hostname, port } = new URL(url);
  const pending = requests.map(({ path, from }) =>
    Buffer.from(`GET ${path} HTTP/1.1\r\nHost: bench\r\nFrom: ${from}\r\n\r\n`),
  );
  const start = performance.now();
  await Promise.all(Array.from({ length: CONNECTIONS }, () => drain(hostname, Number(port), pending)));
  return (1000 * requests.length) / (performance.now() - start);
}

function drain(host: string, port: number, pending: Buffer[]): Promise<void> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host, port, noDelay: true, signal: AbortSignal.timeout(TIME_LIMIT_MS) }, sendNext);
    let reply = '';

    function sendNext(): void {
      reply = '';
      const request = pending.pop();
      if (request) socket.write(request);
      else socket.end(resolve);
    }

    socket.on('error', reject).on('data', (chunk) => {
      reply += chunk.toString('latin1');
      // Each reply's body is one flat JSON object.
      if (!reply.endsWith('}')) return;
      if (reply.startsWith('HTTP/1.1 200 ')) sendNext();
      else socket.destroy(new Error(reply));
    });
  });
}
