// Where a host is, and connections to it that no one else can read. For Node only.

import { X509Certificate } from 'node:crypto';
import { get, type IncomingMessage, Agent as PlainAgent, type RequestOptions } from 'node:http';
import { Agent as TlsAgent } from 'node:https';
import { isIP } from 'node:net';
import { connect, type TLSSocket } from 'node:tls';
import { decodeLossily } from './decode.js';
import { invalidFile, PermtreeError } from './errors.js';
import { printable, quote } from './quote.js';

/** What vouches for a host's certificate. With neither, the system's roots do. */
export interface Trust {
  /** The certificates of authorities, in PEM. */
  readonly ca?: Uint8Array;
  /** The SHA-256 of the host's own certificate, in hex, with or without colons. */
  readonly fingerprint?: string;
}

/** A host's URL, with the agent that connects to it. */
export interface Origin {
  readonly url: URL;
  /** It keeps connections open, so destroy it when done. */
  readonly agent: PlainAgent;
}

type Connected = (error: Error | null, socket?: TLSSocket) => void;

const HANDSHAKE_SECONDS = 10;
const LOOPBACK = /^(?:localhost|127\.\d+\.\d+\.\d+|\[::1\])$/;
const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]*-----END CERTIFICATE-----/g;

/** Throws unless `text` is HTTPS, or HTTP on loopback. An error never shows `text`, which may hold a secret. */
export function parseOrigin(text: string, trust: Trust): Origin {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) throw invalid('expected a URL such as https://HOST:8006');
  const url = new URL(text);
  if (url.username || url.password) throw invalid('a URL may not hold a user or a password');
  if (trust.ca && trust.fingerprint !== undefined) throw invalid('give a CA or a fingerprint, not both');
  const ca = trust.ca && parseCertificates(trust.ca);
  const pin = trust.fingerprint === undefined ? undefined : parseFingerprint(trust.fingerprint);
  if (url.protocol === 'http:') {
    if (LOOPBACK.test(url.hostname)) return { url, agent: new PlainAgent({ keepAlive: true }) };
    throw invalid(`plain HTTP is for loopback only, as it shows the secret to the network; use https://${url.host}`);
  }
  // A request gets its socket only once that is verified, so not a byte of it can leave before.
  const createConnection = (_options: unknown, done: Connected): void => connectVerified(url, ca, pin, done);
  return { url, agent: Object.assign(new TlsAgent({ keepAlive: true }), { createConnection }) };
}

/** Sends a GET request, and resolves when the head of its reply has come. No redirect is followed. */
export function sendGet(origin: Origin, options: RequestOptions): Promise<IncomingMessage> {
  return new Promise((resolve, reject) => {
    let reply: IncomingMessage | undefined;
    const request = get(origin.url.origin, { ...options, agent: origin.agent }, (head) => {
      reply = head;
      resolve(head);
    });
    request.on('timeout', () => request.destroy(new SilenceError()));
    request.on('error', (error: NodeJS.ErrnoException) => {
      // Destroying the agent gives ECONNRESET too, and that must end the request.
      const isClosedByHost = error.code === 'ECONNRESET' && (error.syscall || request.socket?.readableEnded);
      if (reply) reply.destroy(error);
      // The host may close an idle connection just as it is used again.
      else if (request.reusedSocket && isClosedByHost) resolve(sendGet(origin, options));
      else reject(error);
    });
  });
}

/** The host has sent nothing for as long as the request's `timeout`. */
export class SilenceError extends Error {}

/**
 * No TLS session is resumed, because a resumed one shows no certificate. The certificate is judged here, and not by
 * `rejectUnauthorized`, so that NODE_TLS_REJECT_UNAUTHORIZED cannot turn the check off.
 */
function connectVerified(url: URL, ca: string[] | undefined, pin: string | undefined, done: Connected): void {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const servername = isIP(host) ? undefined : host;
  const socket = connect({ host, port: Number(url.port || 443), servername, ca, rejectUnauthorized: false });
  const late = `${url.host} made no TLS connection within ${HANDSHAKE_SECONDS} s`;
  const timer = setTimeout(() => socket.destroy(invalid(late)), HANDSHAKE_SECONDS * 1000);
  const fail = (error: NodeJS.ErrnoException): void => {
    clearTimeout(timer);
    done(error.code === 'ERR_SSL_WRONG_VERSION_NUMBER' ? invalid(`${url.host} does not speak TLS`) : error);
  };
  socket.once('error', fail).once('secureConnect', () => {
    const problem = certificateProblem(socket, pin);
    if (problem !== undefined) return void socket.destroy(invalid(`the certificate of ${url.host} ${problem}`));
    clearTimeout(timer);
    done(null, socket.off('error', fail).setNoDelay());
  });
}

function certificateProblem(socket: TLSSocket, pin: string | undefined): string | undefined {
  const shown = socket.getPeerCertificate().fingerprint256;
  if (pin !== undefined) return shown === pin ? undefined : `has the fingerprint ${shown}, and not the one given`;
  if (socket.authorized) return undefined;
  return (
    `is not trusted (${printable(String(socket.authorizationError))}). Pass the authority that signed it with --ca, ` +
    `or --fingerprint ${shown} if the host itself shows that one`
  );
}

/** The fingerprint in the form that Node gives: upper case, with colons. */
function parseFingerprint(fingerprint: string): string {
  const digits = fingerprint.replace(/^\s*sha-?256(?: fingerprint)?[=:]|[:\s]/gi, '').toUpperCase();
  if (/^[0-9A-F]{64}$/.test(digits)) return digits.replace(/..(?!$)/g, '$&:');
  throw invalid(`a SHA-256 fingerprint has 64 hex digits, unlike ${quote(fingerprint)}`);
}

/** Node ignores a CA that it cannot parse, and the error would then blame the host's certificate. */
function parseCertificates(file: Uint8Array): string[] {
  try {
    const blocks = file[0] === 0x30 ? [file] : (decodeLossily(file).match(CERTIFICATE) ?? ['']);
    return blocks.map((block) => new X509Certificate(block).toString());
  } catch {
    throw invalidFile('the CA file has no certificate, or a damaged one');
  }
}

function invalid(message: string): PermtreeError {
  return new PermtreeError('invalid-argument', message);
}
