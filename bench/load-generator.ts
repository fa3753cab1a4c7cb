// A load generator that costs far less than the server that it loads, so that the server is what is measured.
// Each connection is kept alive and has one request in flight.

import { once } from 'node:events';
import { connect, type Socket } from 'node:net';

export interface Request {
  readonly method?: string;
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  /** Sent as JSON. */
  readonly body?: object;
}

const CONNECTIONS = 32;
const TIME_LIMIT_MS = 120_000;

/** The connections to one server. They end by themselves after two minutes. */
export class Client {
  readonly #sockets: readonly Socket[];

  private constructor(sockets: readonly Socket[]) {
    this.#sockets = sockets;
  }

  static async open(url: string): Promise<Client> {
    const { hostname: host, port } = new URL(url);
    const sockets = Array.from({ length: CONNECTIONS }, () =>
      connect({ host, port: Number(port), noDelay: true, signal: AbortSignal.timeout(TIME_LIMIT_MS) }),
    );
    await Promise.all(sockets.map((socket) => once(socket, 'connect')));
    return new Client(sockets);
  }

  /** Sends each request once, and returns the milliseconds that each took. Any status but 200 is an error. */
  async send(requests: readonly Buffer[]): Promise<number[]> {
    const [pending, latencies] = [[...requests], [] as number[]];
    await Promise.all(this.#sockets.map((socket) => drain(socket, pending, latencies)));
    return latencies;
  }

  close(): void {
    for (const socket of this.#sockets) socket.destroy();
  }
}

export function bytesOf({ method = 'GET', path, headers, body }: Request): Buffer {
  const text = body ? JSON.stringify(body) : '';
  const content = body && { 'Content-Type': 'application/json', 'Content-Length': Buffer.byteLength(text) };
  const fields = Object.entries({ Host: 'bench', ...headers, ...content }).map(
    ([name, value]) => `${name}: ${value}\r\n`,
  );
  return Buffer.from(`${method} ${path} HTTP/1.1\r\n${fields.join('')}\r\n${text}`);
}

function drain(socket: Socket, pending: Buffer[], latencies: number[]): Promise<void> {
  return new Promise((resolve, reject) => {
    let reply = '';
    let sentAt = 0;

    function sendNext(): void {
      reply = '';
      sentAt = performance.now();
      const request = pending.pop();
      if (request) return void socket.write(request);
      socket.off('error', reject).off('end', hangUp).off('data', receive);
      resolve();
    }

    function receive(chunk: Buffer): void {
      reply += chunk.toString('latin1');
      // Each reply's body is one small JSON object.
      if (!reply.endsWith('}')) return;
      latencies.push(performance.now() - sentAt);
      if (reply.startsWith('HTTP/1.1 200 ')) sendNext();
      else socket.destroy(new Error(reply));
    }

    const hangUp = (): void => reject(new Error('the server closed a connection'));
    socket.on('error', reject).on('end', hangUp).on('data', receive);
    sendNext();
  });
}
