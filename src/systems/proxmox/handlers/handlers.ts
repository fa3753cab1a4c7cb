// What Proxmox VE's handlers check. The tables turn a call into ordinary expressions, which the engine decides.

import { PROXMOX_BASE_PATH } from '../../../api-spec/api-spec.js';
import type { CallParams } from '../../../api-spec/router.js';
import type { Effect, GuestRef, Handlers, Question, Ruling } from '../../../system-api/handlers.js';
import type { Ask } from './asks.js';
import { Call, own, typeOf } from './call.js';
import { asOwnTask } from './cluster.js';
import { complaintsIn } from './complaints.js';
import { EFFECTS } from './effects.js';
import { describeEndpoint } from './endpoints.js';
import { factOf, factsOf } from './facts.js';
import { hasParameter } from './parameters.js';
import { hasReserved, reservedFlagsOn, reservedIn } from './reserved.js';
import { CONTAINER, VM } from './rule.js';
import { RULES } from './rules.js';
import { Malformed } from './values.js';

/** The parameters that declared checks read, on any endpoint. Each names an object. */
const IDENTIFIERS = 'vmid newid node node_id pool poolid storage zone realm path userid groups'.split(' ');
const SNAPSHOTTING = [`POST ${VM}/snapshot`, `POST ${CONTAINER}/snapshot`];

const NO_BODY = 'A log has no request bodies, and the handler goes by them: `permtree record` would settle it.';

export const handlers: Handlers = {
  basePath: PROXMOX_BASE_PATH,
  describe: describeEndpoint,
  rule,
  effectOf,
  asOwnTask,
  guestOf,
  hasParameter,
  scrub,
  complaintsIn,
  factsOf,
};

function rule(question: Question): Ruling | undefined {
  const { endpoint, params, lacksBody, isUnexplained } = question;
  const [call, known] = [new Call(question), own(RULES, endpoint)];
  const isBlind = known !== undefined && lacksBody === true && /^(?:POST|PUT) /.test(endpoint);
  // With no parameter at all, the rule would ask for defaults that the call may never have used.
  const applies = !isBlind || Object.keys(params).some((name) => !endpoint.includes(`{${name}}`));
  const isWhole = known !== undefined;
  try {
    const asks = [
      ...reservedIn(call),
      ...((applies && known?.asks(call)) || []),
      ...(isBlind || (isUnexplained && hasReserved(endpoint)) ? [{ unknown: NO_BODY }] : []),
    ];
    return known || asks.length > 0 ? { ...rulingOf(asks), isWhole } : undefined;
  } catch (error) {
    if (error instanceof Malformed) return { ...rulingOf([]), isWhole, malformed: error.message };
    throw error;
  }
}

function rulingOf(asks: readonly Ask[]): Omit<Ruling, 'isWhole'> {
  const distinct = [...new Map(asks.map((ask) => [JSON.stringify(ask), { because: 'the call', ...ask }])).values()];
  const rest = distinct.filter((ask) => !('check' in ask || 'root' in ask || 'unknown' in ask));
  return {
    ...Object.assign({}, ...rest.map(({ because: _, ...fields }) => fields)),
    demands: distinct.filter((ask) => 'check' in ask),
    reserved: distinct.filter((ask) => 'root' in ask).map(({ root: _, ...reservation }) => reservation),
    unknown: [...new Set(distinct.flatMap((ask) => ('unknown' in ask ? ask.unknown : [])))],
  };
}

/** A call whose body is not known may have done anything to its guest. */
function effectOf(question: Question): Effect {
  const effect = own(EFFECTS, question.endpoint);
  try {
    const call = new Call(question);
    const isBlind =
      question.lacksBody && own(RULES, question.endpoint)?.readsGuest && !/clone$/.test(question.endpoint);
    return effect && isBlind ? { guests: { [call.vmid]: undefined } } : (effect?.(call) ?? {});
  } catch (error) {
    if (error instanceof Malformed) return {};
    throw error;
  }
}

function guestOf(
  endpoint = '',
  { vmid, node, snapshot, snapname = snapshot, force }: CallParams,
): GuestRef | undefined {
  const type = typeOf(endpoint);
  const known = own(RULES, endpoint);
  const overwrites = known?.besideOptions && !known.readsGuest && force !== undefined;
  const matters = known?.readsGuest || overwrites || (own(EFFECTS, endpoint) && endpoint.includes('/snapshot'));
  if (!type || !matters || typeof vmid !== 'string' || !/^[1-9]\d*$/.test(vmid) || typeof node !== 'string')
    return undefined;
  const readsSnapshot = typeof snapname === 'string' && snapname !== '' && !SNAPSHOTTING.includes(endpoint);
  return { id: vmid, type, node, ...(readsSnapshot && { snapshot: snapname }) };
}

function scrub(endpoint = '', params: CallParams): CallParams {
  const [known, type] = [own(RULES, endpoint), typeOf(endpoint)];
  const read = [
    ...IDENTIFIERS.filter((name) => name !== 'path' || endpoint === 'PUT /access/acl'),
    ...reservedFlagsOn(endpoint),
    ...(known?.reads.split(' ') ?? []),
    ...(SNAPSHOTTING.includes(endpoint) ? ['snapname'] : []),
  ];
  const kept = (name: string, value: string): string => {
    if (read.includes(name) || endpoint.includes(`{${name}}`)) return value;
    return (type && known?.besideOptions && !known.besideOptions.includes(name) && factOf(type, name, value)) || '';
  };
  return Object.fromEntries(
    Object.entries(params).map(([name, value]) => [
      name,
      typeof value === 'string' ? kept(name, value) : value.map((each) => kept(name, each)),
    ]),
  );
}

/** A function, because only those can be loaded on demand. */
export function knownHandlers(): Handlers {
  return handlers;
}
