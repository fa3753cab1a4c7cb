import type { Caller } from '../../../admin/session.js';
import type { Engine } from '../../../engine.js';
import { delegationProblem } from '../delegation/pass-on.js';

/** A caller of the access API, who passes roles on by Proxmox's rule. */
export function callerOn(engine: Engine, caller: Omit<Caller, 'delegationProblem'>): Caller {
  const { subject, as = subject, context } = caller;
  return { ...caller, delegationProblem: (verb, entry) => delegationProblem(engine, as, verb, entry, context) };
}
