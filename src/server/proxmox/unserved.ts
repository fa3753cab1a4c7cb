// The reply to a call of Proxmox's that has no route here.

import type { FastifyReply, FastifyRequest } from 'fastify';
import { OUT_OF_SCOPE } from '../../admin/realms.js';
import { PROXMOX_BASE_PATH } from '../../api-spec/api-spec.js';
import { quote } from '../../base/quote.js';
import { sendFailure } from '../failures.js';
import { Refused } from '../refused.js';

const LEFT_OUT: readonly [call: RegExp, reason: string][] = [
  [/^(?:(?:POST|PUT|DELETE) \/access\/domains|\w+ \/access\/openid)(?:\/|$)/, OUT_OF_SCOPE.realms],
  [/^\w+ \/access\/(?:tfa|users\/[^/]+\/(?:unlock-)?tfa)(?:\/|$)/, OUT_OF_SCOPE.secondFactors],
];

export function notImplemented(request: FastifyRequest, reply: FastifyReply): void {
  const call = `${request.method} ${request.url.split('?', 1)[0]?.slice(PROXMOX_BASE_PATH.length)}`;
  const [, reason] = LEFT_OUT.find(([pattern]) => pattern.test(call)) ?? [];
  const message = `Method ${quote(call)} not implemented${reason ? `; ${reason}` : ''}`;
  sendFailure(new Refused(501, message), request, reply);
}
