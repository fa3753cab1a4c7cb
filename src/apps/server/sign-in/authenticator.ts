import { parse as parseCookies } from 'cookie';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Who } from '../../../core/index.js';
import type { Replica } from '../../../store/replica.js';
import { HttpError } from '../http-error.js';
import type { ServerOptions } from '../options.js';
import { equalsInConstantTime, SecretChecker } from './secrets.js';
import { SAFE_METHODS, verifyCsrfToken, verifyTicket } from './tickets.js';

/** A token's name holds neither `!` nor `=`; its user's may hold `=`. */
const TOKEN = /^(?:PVEAPIToken[= ]|Bearer +(?:PVEAPIToken=)?)([^!]+![^=]+)=(.+)$/is;

const CREDENTIAL_HASH = Symbol('the hash that a request was authenticated by');
type AuthenticatedRequest = FastifyRequest & { [CREDENTIAL_HASH]?: string };
type MaybeWho = Who | undefined | null;

/** Finds who makes each request. Credentials are checked against the current hashes, so a change applies at once. */
export class Authenticator {
  readonly #replica: Replica;
  readonly #secrets = new SecretChecker();
  /** The last token on each connection. A client mostly repeats its header, which then need not be parsed again. */
  readonly #lastBySocket = new WeakMap<object, { header: string; token: string; hash: string | undefined }>();
  readonly #external: ServerOptions['authenticate'];

  constructor(replica: Replica, external: ServerOptions['authenticate']) {
    this.#replica = replica;
    this.#external = external;
  }

  decorate(app: FastifyInstance): void {
    app.decorateRequest(CREDENTIAL_HASH);
  }

  /** Tries single sign-on, and then a token or ticket. The guard refuses a subject that is disabled or expired. */
  authenticate(request: AuthenticatedRequest): MaybeWho | Promise<MaybeWho> {
    if (!this.#external) return this.#byCredential(request);
    return Promise.resolve(this.#external(request)).then((subject) => {
      if (subject === undefined || subject === null) return this.#byCredential(request);
      // Single sign-on often rests on a cookie, which a browser also sends with another site's form.
      const isForeign = ['cross-site', 'same-site'].includes(`${request.headers['sec-fetch-site']}`);
      if (isForeign && !SAFE_METHODS.includes(request.method))
        throw new HttpError(403, 'another site may not make changes');
      return subject;
    });
  }

  /** False if the password or secret that authenticated `request` has changed since. */
  isCredentialCurrent(request: AuthenticatedRequest, subject: string): boolean {
    return request[CREDENTIAL_HASH] === undefined || request[CREDENTIAL_HASH] === this.#replica.hashes.get(subject);
  }

  #byCredential(request: AuthenticatedRequest): string | undefined {
    const { hashes, view } = this.#replica;
    const { authorization = '' } = request.headers;
    const last = this.#lastBySocket.get(request.raw.socket);
    const isRepeated = last !== undefined && equalsInConstantTime(authorization, last.header);
    if (isRepeated && hashes.get(last.token) === last.hash && view.tokens.has(last.token)) {
      request[CREDENTIAL_HASH] = last.hash;
      return last.token;
    }
    const [, token, secret] = TOKEN.exec(authorization) ?? [];
    const subject = token && secret ? this.#byToken(token, secret) : this.#byTicket(request);
    if (subject === undefined) return undefined;
    const hash = hashes.get(subject);
    request[CREDENTIAL_HASH] = hash;
    if (token && secret)
      this.#lastBySocket.set(request.raw.socket, {
        header: authorization,
        token: view.tokens.get(subject)?.id ?? subject,
        hash,
      });
    return subject;
  }

  /** Node reads a header's bytes as Latin-1. */
  #byToken(written: string, secret: string): string | undefined {
    const { hashes, view } = this.#replica;
    const token = /[\x80-\xff]/.test(written) ? Buffer.from(written, 'latin1').toString() : written;
    return this.#secrets.match(secret, view.tokens.has(token) ? hashes.get(token) : undefined) ? token : undefined;
  }

  #byTicket({ headers, method }: AuthenticatedRequest): string | undefined {
    const { PVEAuthCookie: ticket = '' } = parseCookies(headers.cookie ?? '');
    // Some clients put a cookie's value in quotes.
    const user = verifyTicket(this.#replica, ticket.replace(/^"(.*)"$/, '$1'));
    if (user === undefined || SAFE_METHODS.includes(method)) return user;
    return verifyCsrfToken(this.#replica, user, `${headers.csrfpreventiontoken}`) ? user : undefined;
  }
}
