// Answers a pasted text: a client's error message, a call, or lines of a log.

import type { ApiSpec } from '../../api-spec/api-spec.js';
import { PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { type Engine, type Expression, nameOf, viewOf, type Who } from '../../core/index.js';
import { namesOf } from '../../system-api/naming.js';
import type { RefusalCause } from '../../system-api/refusal-cause.js';
import { defaultSystem } from '../../system-api/registry.js';
import { diagnoseCall } from '../calls/diagnose.js';
import { explainCall, isUndecided } from '../calls/explain-call.js';
import { isNoCall, type LoggedCall, parseCall } from '../calls/lines.js';
import { addPoolChanges } from '../calls/pools.js';
import { type ExplainOptions, explain } from '../explain.js';
import { commandsFor } from '../fix/commands.js';
import type { Fix } from '../fix/fix.js';
import { byLeastPower } from '../fix/least-power.js';
import { callLines, causeLines } from '../text/calls.js';
import { hintLines, reasonLines } from '../text/diagnosis.js';

/** One thing that a text asks about: a refusal, a privilege on a path, or a call. */
export type Topic = RefusalCause | PrivilegeQuery | { readonly kind: 'call'; readonly call: LoggedCall };

/** A path and a privilege that are not part of an error message. */
interface PrivilegeQuery {
  readonly kind: 'question';
  readonly path: string;
  readonly anyOf: readonly string[];
}

/** The answer to one topic, as text and as data. */
export interface TopicAnswer {
  readonly allowed: boolean;
  readonly isUndecided?: boolean;
  /** Without the fix. */
  readonly lines: readonly string[];
  readonly data: object;
  readonly fix?: Fix;
}

/** Whom the topics are about, and what they are decided on. */
export interface AnswerOptions {
  readonly engine: Engine;
  readonly subject: Who;
  /** For calls. Without it, no endpoint is known. */
  readonly spec?: ApiSpec;
  readonly options: ExplainOptions;
}

/** The error for a text without topics. */
export const NO_CAUSE = `that text names no cause. Give a path and a privilege, a call as METHOD URL name=value..., its \
line of access.log, or the part of the client's debug log that has Proxmox's own answer`;

const NOTHING_MISSING = "Nothing is lacking here, so the refusal may be the client's own, or this config out of date.";
/** Each topic costs the planning and trial of a fix. */
const MAX_TOPICS = 50;
const QUERY = /^\(?(\/(?:.*[^\s,])?),?\s+([\w.:|-]+)\)?$/;
/** A stricter form of `QUERY`, which no client's error message matches by accident. */
const PLAIN_QUERY = /^\/[^\s,]*\s+[A-Z]\w*\.[\w.|]+$/;

/** The topics of `text`; none if it names no cause. Throws for a refusal that is known to name no cause. */
export function parseTopics(text: string): Topic[] {
  const lines = text.split(/[\r\n]+/).map((line) => line.trim());
  const distinct = [...new Set(lines)].filter((line) => line !== '' && !isNoCall(line));
  const refusals = distinct.every(parseCall) ? [] : defaultSystem().handlers.parseError(text);
  const named = distinct.map(parseTopic);
  const hasOtherWords = refusals.length > 0 || named.includes(undefined);
  // Within other text, a bare `METHOD URL` may lack its parameters, so it is not taken for a whole call.
  const isCertain = (topic: Topic, line = ''): boolean =>
    topic.kind === 'call'
      ? topic.call.subject !== undefined && (refusals.length === 0 || topic.call.status === 403)
      : PLAIN_QUERY.test(line);
  const topics = [
    ...refusals,
    ...named.flatMap((topic, at) => (topic && (!hasOtherWords || isCertain(topic, distinct[at])) ? topic : [])),
  ];
  if (topics.length <= MAX_TOPICS) return topics;
  throw new PermtreeError(
    'limit-exceeded',
    `the text has more than ${MAX_TOPICS} refusals or calls; see least-privilege`,
  );
}

function parseTopic(line: string): Topic | undefined {
  const call = parseCall(line);
  if (call) return { kind: 'call', call };
  const [, path, privileges] = QUERY.exec(line) ?? [];
  return path && privileges ? { kind: 'question', path, anyOf: privileges.split('|') } : undefined;
}

/** Answers a refusal that no entry can change, and so needs no config. */
export function answerUnfixable({ reason, message, notes }: Extract<RefusalCause, { kind: 'fact' }>): TopicAnswer {
  const lines = [`DENIED  ${message}`, ...hintLines(notes)];
  return { allowed: false, lines, data: { allowed: false, reason, message, hints: notes } };
}

/** Answers one topic, with its own fix. */
export function answerTopic(topic: Topic, input: AnswerOptions): TopicAnswer {
  switch (topic.kind) {
    case 'fact':
      return answerUnfixable(topic);
    case 'question':
      return answerPrivilege({ ...topic, notes: [] }, input);
    case 'privilege':
      return answerPrivilege(topic, input, [NOTHING_MISSING]);
    case 'check':
      return answerCheck(topic.check, topic.notes, input);
    case 'wish':
      return answerClientCheck(topic, input);
    case 'pool':
      return answerPool(topic.pool, input.engine);
    case 'call':
      return answerCall(topic.call, input);
  }
}

/** Among several privileges, explains one that is held, or else the least powerful. */
function answerPrivilege(
  { path: typed, anyOf: wanted, notes }: Omit<Extract<RefusalCause, { kind: 'privilege' }>, 'kind'>,
  { engine, subject, options }: AnswerOptions,
  ifHeld: readonly string[] = [],
): TopicAnswer {
  const [{ rules, wording }, { pathOf, privilegeOf }] = [viewOf(engine), namesOf(engine)];
  const path = rules.paths.checked(pathOf(typed));
  const anyOf = wanted
    .map((each) => ({ path, privilege: privilegeOf(each, path) }))
    .sort(byLeastPower(engine.model))
    .map(({ privilege }) => privilege);
  const held = anyOf.filter((privilege) => engine.can(subject, path, privilege, options.context));
  const diagnosis = explain(engine, subject, path, held[0] ?? (anyOf[0] as string), options);
  const choice = anyOf.length > 1 ? [`Any one of ${anyOf.join(', ')} will do.`] : [];
  const result = {
    ...diagnosis,
    hints: [...choice, ...notes, ...diagnosis.hints, ...(diagnosis.allowed ? ifHeld : [])],
  };
  return {
    allowed: result.allowed,
    isUndecided: result.undecided,
    lines: reasonLines(result, wording),
    data: result,
    fix: result.fix,
  };
}

function answerCheck(
  check: Expression,
  notes: readonly string[],
  { engine, subject, options }: AnswerOptions,
): TopicAnswer {
  const endpoint = { method: '', path: '', permissions: { check } };
  const diagnosis = diagnoseCall({ engine, endpoint, handlers: undefined, options }, subject, {});
  const { verdict, missing, notes: doubts, hints: causes, fix } = diagnosis;
  const allowed = verdict === 'allowed';
  const data = {
    allowed,
    check,
    missing,
    hints: [...notes, ...doubts, ...causes, ...(allowed ? [NOTHING_MISSING] : [])],
    fix,
  };
  const isOpen = isUndecided(diagnosis);
  const [word, verb] = allowed ? ['ALLOWED', 'passes'] : isOpen ? ['UNDECIDED', 'may fail'] : ['DENIED ', 'fails'];
  const headline = `${word} ${nameOf(subject)} ${verb} ${JSON.stringify(check)}`;
  return { allowed, isUndecided: isOpen, lines: [headline, ...causeLines({ ...data, fix: undefined })], data, fix };
}

/** For a client's own list of privileges. The fix grants those that exist; an unknown one keeps the answer no. */
function answerClientCheck(
  { path, allOf, notes }: Extract<RefusalCause, { kind: 'wish' }>,
  input: AnswerOptions,
): TopicAnswer {
  const { catalog } = viewOf(input.engine);
  const [first, ...rest] = allOf.filter((privilege) => catalog.has(privilege));
  const absent = allOf.filter((privilege) => !catalog.has(privilege));
  const known = first === undefined ? undefined : answerCheck(['perm', path, [first, ...rest]], notes, input);
  if (known && absent.length === 0) return known;
  const message = `the client asks for ${absent.join(' and ')}, which cannot be granted on this release`;
  const why = absent.map((privilege) => `It asks for the ${catalog.describeUnknown(privilege)}.`);
  const advice = 'Use a newer client, or turn its check off.';
  const lacking = known && !known.allowed ? known : undefined;
  const hints = [...(lacking ? [] : notes), ...why, advice];
  const denial = answerUnfixable({ kind: 'fact', reason: 'unknown-privilege', message, notes: hints });
  if (!lacking) return denial;
  const lines = [...denial.lines, '', ...lacking.lines];
  return { allowed: false, lines, data: { ...lacking.data, ...denial.data }, fix: lacking.fix };
}

function answerPool(pool: string, engine: Engine): TopicAnswer {
  const view = viewOf(engine);
  const changes = view.rules.nameProblem('pool', pool) === undefined ? addPoolChanges(view, [pool]) : [];
  const message = `the host has no pool ${quote(pool)}, and that refuses everyone`;
  const hints = view.pools.has(pool) ? ['This config has that pool, so the config or the refusal is out of date.'] : [];
  const commands = commandsFor(view.model, changes);
  const fix = changes.length > 0 ? { changes, commands, alsoGrants: [], notes: [] } : undefined;
  const denial = answerUnfixable({ kind: 'fact', reason: 'denied', message, notes: hints });
  return { ...denial, data: { ...denial.data, fix }, fix };
}

function answerCall(call: LoggedCall, { engine, subject, spec, options }: AnswerOptions): TopicAnswer {
  const diagnosis = explainCall(engine, spec ?? { version: 1, endpoints: [] }, subject, call, options);
  const caller = call.subject ?? '-';
  const hints = [
    ...diagnosis.hints,
    ...(caller !== '-' && caller !== nameOf(subject) ? [`The log has this call as made by ${caller}.`] : []),
    ...(call.status === 403 && diagnosis.verdict === 'allowed' ? [NOTHING_MISSING] : []),
  ];
  const data = { ...diagnosis, hints };
  const lines = callLines({ ...data, fix: undefined }, engine.model);
  return { allowed: data.verdict === 'allowed', isUndecided: isUndecided(data), lines, data, fix: data.fix };
}
