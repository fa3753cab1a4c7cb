import type { Engine } from '../../core/index.js';
import { delegationProblem } from '../../systems/proxmox/delegation/pass-on.js';
import type { RemoteCaller } from '../verbs/session.js';

/** A caller of the access API, who may delegate roles by Proxmox's rule. */
export function createCaller(engine: Engine, caller: Omit<RemoteCaller, 'delegationProblem'>): RemoteCaller {
  const { subject, as = subject, context } = caller;
  return { ...caller, delegationProblem: (verb, entry) => delegationProblem(engine, as, verb, entry, context) };
}
