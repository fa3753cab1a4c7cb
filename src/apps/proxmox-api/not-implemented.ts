import type { FastifyRequest } from 'fastify';
import { PROXMOX_BASE_PATH } from '../../api-spec/api-spec.js';
import { quote } from '../../base/quote.js';
import { HttpError } from '../server/http-error.js';
import { OUT_OF_SCOPE } from './realms.js';

const UNSUPPORTED: readonly [call: RegExp, reason: string][] = [
  [/^(?:(?:POST|PUT|DELETE) \/access\/domains|\w+ \/access\/openid)(?:\/|$)/, OUT_OF_SCOPE.realms],
  [/^\w+ \/access\/(?:tfa|users\/[^/]+\/(?:unlock-)?tfa)(?:\/|$)/, OUT_OF_SCOPE.secondFactors],
];

/** Throws Proxmox's 501, with the reason if the feature is left out on purpose. */
export function notImplemented(request: FastifyRequest): never {
  const call = `${request.method} ${request.url.split('?', 1)[0]?.slice(PROXMOX_BASE_PATH.length)}`;
  const [, reason] = UNSUPPORTED.find(([pattern]) => pattern.test(call)) ?? [];
  const message = `Method ${quote(call)} not implemented${reason ? `; ${reason}` : ''}`;
  throw new HttpError(501, message);
}
