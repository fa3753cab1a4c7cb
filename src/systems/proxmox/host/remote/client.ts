// GET requests to a host, with an API token. The secret goes into one header, and is redacted from all that comes back.

import { PROXMOX_BASE_PATH } from '../../../../api-spec/api-spec.js';
import { collect } from '../../../../base/collect.js';
import { decodeFile } from '../../../../base/decode.js';
import { invalidFile, PermtreeError, within, withLocation } from '../../../../base/errors.js';
import { parseJson } from '../../../../base/json.js';
import { type Origin, SilenceError, sendGet } from '../../../../base/origin.js';
import { printable, quote } from '../../../../base/quote.js';
import { isRecord } from '../../../../base/shape.js';
import { systemCause } from '../../../../base/system-error.js';

/** The variable that the token comes from, and the timeouts in seconds. */
const DEFAULTS = { variable: 'PVE_API_TOKEN', silence: 20, whole: 120 };
const GATEWAY_TIMEOUT = 504;
/** A shorter secret is not redacted from data, because a name could contain it by chance. */
const SHORTEST_REDACTED = 16;
const TOKEN = /^(?:PVEAPIToken=)?([^\s\p{C}:/]+?@[A-Za-z][\w.-]+![A-Za-z][\w.-]+)=([!-~]+)$/u;

interface Reply {
  readonly status: number;
  readonly reason: string;
  readonly body: Uint8Array;
}

/** The host was reached, but did not give what was asked for. A reply that takes too long has the status 504. */
export class ReplyError extends PermtreeError {
  readonly status: number;

  constructor(status: number, message: string) {
    super(status === 403 ? 'forbidden' : 'invalid-file', message);
    this.status = status;
  }
}

/** Reads a Proxmox host's API with one token. */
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

  /** Calls the API, and gives the reply's `data` to `read`. An error from `read` names the call. */
  async get<T>(path: string, read: (data: unknown) => T): Promise<T> {
    const { status, reason, body } = await this.#fetch(PROXMOX_BASE_PATH + path);
    if (status !== 200) throw this.#refusal(path, status, reason);
    return within(`GET ${printable(path)}`, () => {
      const text = decodeFile(body);
      const reply =
        /^\s*\{/.test(text) && parseJson(this.#secret.length < SHORTEST_REDACTED ? text : this.#redact(text));
      if (isRecord(reply) && 'data' in reply) return read(reply.data);
      throw invalidFile("the reply is not that of Proxmox's API");
    });
  }

  /** A file that the host serves outside its API, or undefined if it does not serve it. */
  async file(path: string): Promise<Uint8Array | undefined> {
    const { status, body } = await this.#fetch(path);
    return status === 200 ? body : undefined;
  }

  #refusal(path: string, status: number, reason: string): PermtreeError {
    if (status === 401) {
      const causes = 'the secret is wrong, or the token or its user is absent, disabled or expired';
      return new PermtreeError('unauthenticated', `the host does not accept ${quote(this.reader)}: ${causes}`);
    }
    const answer = `GET ${printable(path)} got ${status} ${quote(this.#redact(reason))}`;
    if (status < 300 || status > 399) return new ReplyError(status, answer);
    return invalidFile(`${answer}; no redirect is followed, so give the URL of the host itself`);
  }

  #redact(text: string): string {
    return text.replaceAll(this.#secret, '[secret]');
  }

  async #fetch(path: string): Promise<Reply> {
    const { url } = this.#origin;
    const { silence, whole } = this.#options;
    const signal = AbortSignal.timeout(whole * 1000);
    try {
      const reply = await sendGet(this.#origin, {
        path: basePath(url) + path,
        // Node writes a header as Latin-1, and a user's name is UTF-8.
        headers: { authorization: Buffer.from(`PVEAPIToken=${this.reader}=${this.#secret}`).toString('latin1') },
        timeout: silence * 1000,
        signal,
      });
      return { status: reply.statusCode ?? 0, reason: reply.statusMessage ?? '', body: await collect(reply) };
    } catch (error) {
      const call = `GET ${printable(path.replace(PROXMOX_BASE_PATH, ''))}`;
      if (signal.aborted || error instanceof SilenceError) {
        const cause = signal.aborted ? `the reply took more than ${whole} s` : `the host was silent for ${silence} s`;
        throw new ReplyError(GATEWAY_TIMEOUT, `${call}: ${cause}`);
      }
      const { code, message } = error as NodeJS.ErrnoException;
      const hint = code === 'ECONNREFUSED' && !url.port ? '; Proxmox listens on port 8006' : '';
      const cause = `${systemCause(error) ?? printable(this.#redact(message || String(code)))}${hint}`;
      throw withLocation(error instanceof PermtreeError ? error : invalidFile(cause), call);
    }
  }
}

/** The path below which a gateway serves the host. Users may give the URL with or without the API's own path. */
function basePath({ pathname }: URL): string {
  return pathname.replace(/\/(?:api2\/json\/?)?$/, '');
}
