import { parse as parseCookies } from 'cookie';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Who } from '../../../core/index.js';
import type { Replica } from '../../../store/replica.js';
import type { ServerOptions } from '../options.js';
import { Refused } from '../refused.js';
import { equalsInConstantTime, Secrets } from './secrets.js';
import { holderOf, isCsrfTokenOf, SAFE_METHODS } from './tickets.js';

/** A token's name holds neither `!` nor `=`; its user's may hold `=`. */
const TOKEN = /^(?:PVEAPIToken[= ]|Bearer +(?:PVEAPIToken=)?)([^!]+![^=]+)=(.+)$/is;

const PROOF = Symbol('the hash that a request was authenticated by');
type Request = FastifyRequest & { [PROOF]?: string };
type Claim = Who | undefined | null;

/** Who makes each request. Each is held to the hashes of the moment, so a change holds from the next one. */
export class Identities {
  readonly #replica: Replica;
  readonly #secrets = new Secrets();
  /** By connection. A client mostly sends the same header again, which then need not be taken apart. */
  readonly #lastOn = new WeakMap<object, { header: string; token: string; hash: string | undefined }>();
  readonly #external: ServerOptions['authenticate'];

  constructor(replica: Replica, external: ServerOptions['authenticate']) {
    this.#replica = replica;
    this.#external = external;
  }

  decorate(app: FastifyInstance): void {
    app.decorateRequest(PROOF);
  }

  /** The guard refuses a name that is disabled or expired. */
  authenticate(request: Request): Claim | Promise<Claim> {
    if (!this.#external) return this.#byCredential(request);
    return Promise.resolve(this.#external(request)).then((subject) => {
      if (subject === undefined || subject === null) return this.#byCredential(request);
      // Single sign-on often rests on a cookie, which a browser also sends with another site's form.
      const isForeign = ['cross-site', 'same-site'].includes(`${request.headers['sec-fetch-site']}`);
      if (isForeign && !SAFE_METHODS.includes(request.method))
        throw new Refused(403, 'another site may not make changes');
      return subject;
    });
  }

  /** False if the password or secret that `request` rests on has been changed since it arrived. */
  stillHolds(request: Request, subject: string): boolean {
    return request[PROOF] === undefined || request[PROOF] === this.#replica.hashes.get(subject);
  }

  #byCredential(request: Request): string | undefined {
    const { hashes, view } = this.#replica;
    const { authorization = '' } = request.headers;
    const last = this.#lastOn.get(request.raw.socket);
    const isRepeated = last !== undefined && equalsInConstantTime(authorization, last.header);
    if (isRepeated && hashes.get(last.token) === last.hash && view.tokens.has(last.token)) {
      request[PROOF] = last.hash;
      return last.token;
    }
    const [, token, secret] = TOKEN.exec(authorization) ?? [];
    const subject = token && secret ? this.#byToken(token, secret) : this.#byTicket(request);
    if (subject === undefined) return undefined;
    const hash = hashes.get(subject);
    request[PROOF] = hash;
    if (token && secret)
      this.#lastOn.set(request.raw.socket, {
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

  #byTicket({ headers, method }: Request): string | undefined {
    const { PVEAuthCookie: ticket = '' } = parseCookies(headers.cookie ?? '');
    // Some clients put a cookie's value in quotes.
    const user = holderOf(this.#replica, ticket.replace(/^"(.*)"$/, '$1'));
    if (user === undefined || SAFE_METHODS.includes(method)) return user;
    return isCsrfTokenOf(this.#replica, user, `${headers.csrfpreventiontoken}`) ? user : undefined;
  }
}
