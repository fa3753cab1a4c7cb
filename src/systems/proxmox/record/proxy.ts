// The server that a client is pointed at.

import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { AddressInfo, Socket } from 'node:net';
import { PermtreeError } from '../../../base/errors.js';
import { printable } from '../../../base/quote.js';
import { describeFailure, refuse } from './failure.js';
import { type Exchange, forwardRequest, forwardWebsocket } from './forward.js';
import type { RecorderOptions } from './guests.js';
import { Recorder } from './recorder.js';

/** With `https`, the proxy serves TLS. */
export interface ProxyOptions extends RecorderOptions {
  readonly https?: { readonly cert: Buffer; readonly key: Buffer };
}

const LOOPBACK = '127.0.0.1';
const NOT_A_FORWARD_PROXY = "give this address as the client's Proxmox URL, not as its HTTP proxy";
/** An upload may take any time, and a connection stays for as long as its client wants it. */
const TIMING = { requestTimeout: 0, keepAliveTimeout: 0 };
/** pveproxy closes a connection that idles for a few seconds, and a call sent on it just then would be lost. */
const MOST_IDLE_MS = 2000;

/** A reverse proxy on loopback that writes down the calls which pass. */
export class RecordingProxy {
  readonly #options: ProxyOptions;
  readonly #recorder: Recorder;
  readonly #server: Server;
  readonly #sockets = new Set<Socket>();
  readonly #underWay = new Set<Promise<void>>();

  constructor(options: ProxyOptions) {
    this.#options = options;
    this.#recorder = new Recorder(options);
    options.upstream.agent.on('free', (socket: Socket) => socket.setTimeout(MOST_IDLE_MS));
    const onRequest = (request: IncomingMessage, response: ServerResponse): void =>
      this.#take(request, response, (exchange) => forwardRequest(exchange, response));
    this.#server = serverFor(options)
      .on('connection', (socket: Socket) => {
        this.#sockets.add(socket.once('close', () => this.#sockets.delete(socket)));
      })
      .on('request', onRequest)
      .on('checkExpectation', onRequest)
      .on('upgrade', (request, socket: Socket, head) => {
        socket.on('error', () => socket.destroy());
        if (request.method !== 'GET' || request.headers.upgrade?.toLowerCase() !== 'websocket') {
          refuse(socket, 501, 'only an upgrade to a websocket is passed on; have the client use HTTP/1.1');
        } else this.#take(request, socket, (exchange) => forwardWebsocket(exchange, socket, head));
      })
      .on('connect', (_request, socket) => {
        socket.on('error', () => socket.destroy());
        refuse(socket, 405, NOT_A_FORWARD_PROXY);
      });
  }

  /** How many calls are written. */
  get count(): number {
    return this.#recorder.count;
  }

  /** Starts listening, and resolves to the URL for the client. */
  async listen(port: number): Promise<string> {
    await once(this.#server.listen(port, LOOPBACK), 'listening').catch((error: Error) => {
      throw invalid(`cannot listen on ${LOOPBACK} port ${port}: ${describeFailure(error)}`);
    });
    const { port: bound } = this.#server.address() as AddressInfo;
    const { hostname, port: far, protocol } = this.#options.upstream.url;
    if ([LOOPBACK, 'localhost'].includes(hostname) && Number(far || (protocol === 'https:' ? 443 : 80)) === bound) {
      throw invalid(`the upstream is the proxy's own address; choose another port than ${bound}`);
    }
    return `${this.#options.https ? 'https' : 'http'}://${LOOPBACK}:${bound}`;
  }

  /** Lets the requests under way finish, until `deadline` at the latest. Then every call is written. */
  async close(deadline: Promise<unknown>): Promise<void> {
    this.#server.close();
    await Promise.race([this.#idle(), deadline]);
    for (const socket of this.#sockets) socket.destroy();
    this.#options.upstream.agent.destroy();
    await this.#idle();
  }

  async #idle(): Promise<void> {
    while (this.#underWay.size > 0) await Promise.all(this.#underWay);
  }

  #take(request: IncomingMessage, client: ServerResponse | Socket, pass: (exchange: Exchange) => Promise<void>): void {
    const { upstream, warn } = this.#options;
    const exchange = async (): Promise<void> => {
      if (!request.url?.startsWith('/')) return refuse(client, 400, NOT_A_FORWARD_PROXY);
      const pending = await this.#recorder.admit(request);
      if (!pending) return;
      if (request.socket.destroyed) return pending.end(502);
      await pass({ ...pending, upstream, request, warn });
      pending.end();
    };
    const work: Promise<void> = exchange()
      .catch((error: Error) => {
        // A fault in one request must not end the client's whole run.
        warn(`a request is dropped, and not recorded: ${describeFailure(error)}`);
        client.destroy();
      })
      .finally(() => this.#underWay.delete(work));
    this.#underWay.add(work);
  }
}

function serverFor({ https }: ProxyOptions): Server {
  try {
    return https ? createSecureServer({ ...https, ...TIMING }) : createServer(TIMING);
  } catch (error) {
    throw invalid(`the TLS certificate and key cannot be used: ${printable((error as Error).message)}`);
  }
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-argument', message);
}
