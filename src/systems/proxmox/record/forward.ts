// Passes one request to the upstream, and its answer back.

import type { ClientRequest, IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { urlToHttpOptions } from 'node:url';
import { createProxyServer, type ProxyServer } from 'httpxy';
import type { Origin } from '../../../base/origin.js';
import { describeFailure, refuse } from './failure.js';
import type { PendingCall } from './recorder.js';

/** One request, and where it goes. */
export interface Exchange extends PendingCall {
  readonly upstream: Origin;
  readonly request: IncomingMessage;
  warn(message: string): void;
}

/** Resolves when the answer is sent, or the client has left. */
export function forwardRequest(exchange: Exchange, response: ServerResponse): Promise<void> {
  const { request, body } = exchange;
  const { expect, ...headers } = request.headers;
  const expectName = request.rawHeaders.find((name) => /^expect$/i.test(name));
  // With `Expect`, Node writes the head at once, and makes a request without a length a chunked one.
  request.headers = { ...headers };
  const proxy = proxyFor(exchange);
  let isAnswered = false;
  response.sendDate = false;
  proxy.on('proxyReq', (outgoing: ClientRequest) => {
    if (expectName) outgoing.setHeader(expectName, expect ?? '');
    // Node and the library add one of these unless it is removed.
    for (const name of ['content-length', 'transfer-encoding']) if (!headers[name]) outgoing.removeHeader(name);
  });
  proxy.on('proxyRes', (answer) => {
    isAnswered = true;
    // Node reads control characters in a status line, but throws rather than write them.
    answer.statusMessage = answer.statusMessage?.replace(/[^\t -~\x80-\xff]/g, ' ');
    keepRedirectOnProxy(exchange, answer);
    exchange.watch(answer);
  });
  proxy.on('error', (error) => {
    if (isAnswered || request.socket.destroyed) return;
    isAnswered = true;
    body.resume();
    fail(exchange, response, error);
  });
  const closed = new Promise<void>((resolve) => response.once('close', resolve));
  proxy.web(request, response, { buffer: body }).catch(() => response.destroy());
  return closed;
}

/** Resolves when the upstream has answered the handshake, or the client has left. */
export function forwardWebsocket(exchange: Exchange, socket: Socket, head: Buffer): Promise<void> {
  const proxy = proxyFor(exchange);
  return new Promise((resolve) => {
    let isAnswered = false;
    const take = (answer: IncomingMessage): void => {
      isAnswered = true;
      exchange.watch(answer);
      resolve();
    };
    // These listeners come before the library's own, which answer the client.
    proxy.on('proxyReqWs', (outgoing) => {
      outgoing.on('upgrade', take).on('response', take);
      socket.once('close', () => outgoing.destroy());
    });
    proxy.on('open', (far) => {
      socket.once('close', () => far.destroySoon());
      far.once('close', () => socket.destroySoon());
    });
    proxy.on('error', (error) => {
      if (isAnswered || socket.destroyed) return;
      isAnswered = true;
      fail(exchange, socket, error);
    });
    socket.once('close', () => resolve());
    proxy.ws(exchange.request, socket, {}, head).catch(() => socket.destroy());
  });
}

/** A client that follows a redirect to the upstream's own address would make its next calls past the proxy. */
function keepRedirectOnProxy(
  { upstream, request, warn }: Exchange,
  { statusCode = 0, headers }: IncomingMessage,
): void {
  const location = headers.location?.replace(/^(?=\/\/)/, upstream.url.protocol) ?? '';
  if (statusCode < 300 || statusCode > 399 || !URL.canParse(location)) return;
  const { origin, pathname, search, hash } = new URL(location);
  const { socket } = request;
  const own = `${socket instanceof TLSSocket ? 'https' : 'http'}://${request.headers.host ?? `${socket.localAddress}:${socket.localPort}`}`;
  if (origin === upstream.url.origin) headers.location = own + pathname + search + hash;
  else warn(`the upstream redirects the client to ${origin}, and the calls that go there are not recorded`);
}

/** Each exchange has its own proxy, so that every event on it is about that exchange. */
function proxyFor({ upstream: { url, agent }, request }: Exchange): ProxyServer {
  // Unlike the URL's own, this name has no brackets around an IPv6 address.
  const hostname = urlToHttpOptions(url).hostname as string;
  return createProxyServer({
    target: { protocol: url.protocol, hostname, port: url.port },
    agent,
    // The client's `Host` names the proxy, and Node would check the upstream's certificate against it.
    headers: { ...headersAsSent(request), Host: url.host },
    preserveHeaderKeyCase: true,
  });
}

/** Node has the names in lower case, and drops or joins those that repeat. `Connection` is left to the library. */
function headersAsSent({ rawHeaders, headersDistinct }: IncomingMessage): Record<string, string> {
  const names = rawHeaders.filter((name, at) => at % 2 === 0 && !/^(?:host|connection|expect)$/i.test(name));
  // Node takes a list for a header that repeats, though the library's type does not say so.
  return Object.fromEntries(
    names.map((name) => {
      const values = headersDistinct[name.toLowerCase()] ?? [];
      return [name, values.length === 1 ? values[0] : values];
    }),
  ) as Record<string, string>;
}

function fail({ upstream, end, warn }: Exchange, client: ServerResponse | Socket, error: Error): void {
  const reason = `no answer from ${upstream.url.origin}: ${describeFailure(error)}`;
  end(502);
  warn(reason);
  refuse(client, 502, reason);
}
