// GET requests to a host, with an API token. The secret goes into one header, and is struck from all that comes back.

import type { IncomingMessage } from 'node:http';
import { get as plainGet } from 'node:http';
import { get as tlsGet } from 'node:https';
import { PROXMOX_BASE_PATH } from '../../../../api-spec/api-spec.js';
import { collect } from '../../../../base/collect.js';
import { decodeUtf8OrLegacy } from '../../../../base/decode.js';
import { located, PermtreeError, within } from '../../../../base/errors.js';
import { parseJson } from '../../../../base/json.js';
import type { Origin } from '../../../../base/origin.js';
import { printable, quote } from '../../../../base/quote.js';
import { isRecord } from '../../../../base/shape.js';
import { systemCause } from '../../../../base/system-error.js';

/** The variable that the token comes from, and the timeouts in seconds. */
const DEFAULTS = { variable: 'PVE_API_TOKEN', silence: 20, whole: 120 };
const GATEWAY_TIMEOUT = 504;
/** A shorter secret could be part of a name by chance. */
const UNMISTAKABLE = 16;
const TOKEN = /^(?:PVEAPIToken=)?([^\s\p{C}:/]+?@[A-Za-z][\w.-]+![A-Za-z][\w.-]+)=([!-~]+)$/u;

interface Reply {
  readonly status: number;
  readonly reason: string;
  readonly body: Uint8Array;
}

/** The host was reached, but did not give what was asked for. A reply that takes too long has the status 504. */
export class Unanswered extends PermtreeError {
  readonly status: number;

  constructor(status: number, message: string) {
    super(status === 403 ? 'forbidden' : 'invalid-file', message);
    this.status = status;
  }
}

export class Client {
  /** The token's name. */
  readonly reader: string;
  readonly #secret: string;
  readonly #origin: Origin;
  readonly #options: typeof DEFAULTS;

  constructor(origin: Origin, token: string | undefined, options: Partial<typeof DEFAULTS> = {}) {
    this.#options = { ...DEFAULTS, ...options };
    const { variable } = this.#options;
    const [, reader, secret] = TOKEN.exec(token?.trim().slice(0, 1000) ?? '') ?? [];
    if (reader === undefined || secret === undefined) {
      const problem = token ? `${variable} is not of the form` : `to read a host, set ${variable} to`;
      throw new PermtreeError('invalid-argument', `${problem} 'USER@REALM!NAME=SECRET', in single quotes`);
    }
    this.reader = reader;
    this.#secret = secret;
    this.#origin = origin;
  }

  /** What `read` makes of the reply to a call of the API. */
  async get<T>(path: string, read: (data: unknown) => T): Promise<T> {
    const { status, reason, body } = await this.#fetch(PROXMOX_BASE_PATH + path);
    if (status !== 200) throw this.#refusal(path, status, reason);
    const { text } = decodeUtf8OrLegacy(body);
    return within(`GET ${printable(path)}`, () => {
      const reply = /^\s*\{/.test(text) && parseJson(this.#secret.length < UNMISTAKABLE ? text : this.#struck(text));
      if (isRecord(reply) && 'data' in reply) return read(reply.data);
      throw new PermtreeError('invalid-file', "the reply is not that of Proxmox's API");
    });
  }

  /** A file that the host serves beside its API, if it does. */
  async file(path: string): Promise<Uint8Array | undefined> {
    const { status, body } = await this.#fetch(path);
    return status === 200 ? body : undefined;
  }

  #refusal(path: string, status: number, reason: string): PermtreeError {
    if (status === 401) {
      const causes = 'the secret is wrong, or the token or its user is absent, disabled or expired';
      return new PermtreeError('unauthenticated', `the host does not accept ${quote(this.reader)}: ${causes}`);
    }
    const answer = `GET ${printable(path)} got ${status} ${quote(this.#struck(reason))}`;
    if (status < 300 || status > 399) return new Unanswered(status, answer);
    return new PermtreeError('invalid-file', `${answer}; no redirect is followed, so give the URL of the host itself`);
  }

  #struck(text: string): string {
    return text.replaceAll(this.#secret, '[secret]');
  }

  async #fetch(path: string): Promise<Reply> {
    try {
      return await this.#send(path);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const call = `GET ${printable(path.replace(PROXMOX_BASE_PATH, ''))}`;
      if (error instanceof Unanswered) throw new Unanswered(error.status, `${call}: ${message}`);
      const hint = code === 'ECONNREFUSED' && !this.#origin.url.port ? '; Proxmox listens on port 8006' : '';
      const cause = `${systemCause(error) ?? printable(this.#struck(message || String(code)))}${hint}`;
      throw located(error instanceof PermtreeError ? error : new PermtreeError('invalid-file', cause), call);
    }
  }

  #send(path: string): Promise<Reply> {
    const { url, agent } = this.#origin;
    const { silence, whole } = this.#options;
    const prefix = url.pathname.replace(/\/(?:api2\/json\/?)?$/, '');
    // Node writes a header as Latin-1, and a user's name is UTF-8.
    const authorization = Buffer.from(`PVEAPIToken=${this.reader}=${this.#secret}`).toString('latin1');
    return new Promise((resolve, reject) => {
      const get = url.protocol === 'https:' ? tlsGet : plainGet;
      const request = get(url.origin, { agent, path: prefix + path, headers: { authorization } });
      let mayRetry = true;
      const giveUp = (problem: string): void => {
        mayRetry = false;
        reject(new Unanswered(GATEWAY_TIMEOUT, problem));
        request.destroy();
      };
      const timer = setTimeout(giveUp, whole * 1000, `the reply took more than ${whole} s`);
      request
        .setTimeout(silence * 1000, () => giveUp(`the host was silent for ${silence} s`))
        .on('close', () => clearTimeout(timer))
        .on('response', (response) => {
          mayRetry = false;
          replyOf(response).then(resolve, reject);
        })
        .on('error', (error: NodeJS.ErrnoException) => {
          clearTimeout(timer);
          // The host may close an idle connection just as it is used again.
          if (mayRetry && request.reusedSocket && error.code === 'ECONNRESET') resolve(this.#send(path));
          else reject(error);
        });
    });
  }
}

async function replyOf(response: IncomingMessage): Promise<Reply> {
  return { status: response.statusCode ?? 0, reason: response.statusMessage ?? '', body: await collect(response) };
}
