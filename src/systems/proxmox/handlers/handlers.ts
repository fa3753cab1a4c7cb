// What Proxmox VE's handlers check. The tables turn a call into ordinary expressions, which the engine decides.

import { PROXMOX_BASE_PATH } from '../../../api-spec/api-spec.js';
import type { CallParams } from '../../../api-spec/router.js';
import { uniqueBy } from '../../../base/unique.js';
import type { Effect, GuestRef, HandlerCall, Handlers, Ruling } from '../../../system-api/handlers.js';
import { Call, getOwn, guestType } from './call.js';
import type { Check } from './checks.js';
import { asOwnTask } from './cluster.js';
import { EFFECTS } from './effects.js';
import { describeEndpoint } from './endpoints.js';
import { hasParameter } from './parameters.js';
import { parseErrorText } from './parse-error.js';
import { relevantOptions, relevantValue } from './relevant-options.js';
import { hasRootOnlyParameters, rootOnlyChecks, rootOnlyFlags } from './root-only.js';
import { CONTAINER, VM } from './rule.js';
import { RULES } from './rules.js';
import { MalformedValue } from './values.js';

/** The parameters that declared checks read, on any endpoint. Each names an object. */
const IDENTIFIERS = 'vmid newid node node_id pool poolid storage zone realm path userid groups'.split(' ');
const CREATE_SNAPSHOT = [`POST ${VM}/snapshot`, `POST ${CONTAINER}/snapshot`];

const NO_BODY = 'A log has no request bodies, and the handler goes by them: `permtree record` would settle it.';

/** Proxmox's implementation of `Handlers`. */
export const handlers: Handlers = {
  basePath: PROXMOX_BASE_PATH,
  describe: describeEndpoint,
  rule,
  effectOf,
  asOwnTask,
  guestOf,
  hasParameter,
  scrub,
  parseError: parseErrorText,
  relevantOptions,
};

function rule(question: HandlerCall): Ruling | undefined {
  const { endpoint, params, lacksBody, isUnexplained } = question;
  const [call, known] = [new Call(question), getOwn(RULES, endpoint)];
  const isBodyMissing = known !== undefined && lacksBody === true && /^(?:POST|PUT) /.test(endpoint);
  // A log without any parameter of the body would make the rule check defaults that the call may not have used.
  const applies = !isBodyMissing || Object.keys(params).some((name) => !endpoint.includes(`{${name}}`));
  const isWhole = known !== undefined;
  try {
    const checks = [
      ...rootOnlyChecks(call),
      ...((applies && known?.checks(call)) || []),
      ...(isBodyMissing || (isUnexplained && hasRootOnlyParameters(endpoint)) ? [{ unknown: NO_BODY }] : []),
    ];
    return known || checks.length > 0 ? { ...toRuling(checks), isWhole } : undefined;
  } catch (error) {
    if (error instanceof MalformedValue) return { ...toRuling([]), isWhole, malformed: error.message };
    throw error;
  }
}

function toRuling(checks: readonly Check[]): Omit<Ruling, 'isWhole'> {
  const distinct = uniqueBy(checks, JSON.stringify).map((each) => ({ because: 'the call', ...each }));
  const rest = distinct.filter((each) => !('check' in each || 'root' in each || 'unknown' in each));
  return {
    ...Object.assign({}, ...rest.map(({ because: _, ...fields }) => fields)),
    demands: distinct.filter((each) => 'check' in each),
    reserved: distinct.filter((each) => 'root' in each).map(({ root: _, ...reservation }) => reservation),
    unknown: [...new Set(distinct.flatMap((each) => ('unknown' in each ? each.unknown : [])))],
  };
}

/** A call whose body is not known makes its guest unknown. */
function effectOf(question: HandlerCall): Effect {
  const effect = getOwn(EFFECTS, question.endpoint);
  try {
    const call = new Call(question);
    const isBodyMissing =
      question.lacksBody && getOwn(RULES, question.endpoint)?.readsGuest && !/clone$/.test(question.endpoint);
    return effect && isBodyMissing ? { guests: { [call.vmid]: undefined } } : (effect?.(call) ?? {});
  } catch (error) {
    if (error instanceof MalformedValue) return {};
    throw error;
  }
}

function guestOf(
  endpoint = '',
  { vmid, node, snapshot, snapname = snapshot, force }: CallParams,
): GuestRef | undefined {
  const type = guestType(endpoint);
  const known = getOwn(RULES, endpoint);
  const overwrites = known?.nonOptions && !known.readsGuest && force !== undefined;
  const matters = known?.readsGuest || overwrites || (getOwn(EFFECTS, endpoint) && endpoint.includes('/snapshot'));
  if (!type || !matters || typeof vmid !== 'string' || !/^[1-9]\d*$/.test(vmid) || typeof node !== 'string')
    return undefined;
  const readsSnapshot = typeof snapname === 'string' && snapname !== '' && !CREATE_SNAPSHOT.includes(endpoint);
  return { id: vmid, type, node, ...(readsSnapshot && { snapshot: snapname }) };
}

function scrub(endpoint = '', params: CallParams): CallParams {
  const [known, type] = [getOwn(RULES, endpoint), guestType(endpoint)];
  const read = [
    ...IDENTIFIERS.filter((name) => name !== 'path' || endpoint === 'PUT /access/acl'),
    ...rootOnlyFlags(endpoint),
    ...(known?.reads.split(' ') ?? []),
    ...(CREATE_SNAPSHOT.includes(endpoint) ? ['snapname'] : []),
  ];
  const kept = (name: string, value: string): string => {
    if (read.includes(name) || endpoint.includes(`{${name}}`)) return value;
    return (type && known?.nonOptions && !known.nonOptions.includes(name) && relevantValue(type, name, value)) || '';
  };
  return Object.fromEntries(
    Object.entries(params).map(([name, value]) => [
      name,
      typeof value === 'string' ? kept(name, value) : value.map((each) => kept(name, each)),
    ]),
  );
}
