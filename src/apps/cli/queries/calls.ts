// `check-call`, `explain-call`, `least-privilege` and `calls`.

import type { Command } from 'commander';
import type { CallDiagnosis } from '../../../analysis/calls/call-diagnosis.js';
import { explainCall, isUndecided } from '../../../analysis/calls/explain-call.js';
import { leastPrivilege } from '../../../analysis/calls/least-privilege.js';
import { type OpenCall, openCalls } from '../../../analysis/calls/open-calls.js';
import { callLines, headline, scriptLines } from '../../../analysis/text/calls.js';
import { columns, indented, joinLines } from '../../../analysis/text/layout.js';
import { hasCode } from '../../../base/errors.js';
import { Engine, type Model, showPath, UNNAMED_ID } from '../../../core/index.js';
import { DEFAULT_MODEL } from '../../../systems/table.js';
import { readContext } from '../context.js';
import { requireOneFromStdin } from '../input.js';
import { type Streams, warn } from '../invocation.js';
import { streamLines } from '../lines.js';
import { readHostForCalls, readHostForFiles } from '../needed-guests.js';
import { type HostFacts, openSource, type SourceOptions } from '../source.js';
import { openSpec, parseCallArgs, withSpecAdvice } from '../spec.js';
import { requestedModel } from '../store.js';
import { readKnownSubject, readSubject } from '../subject.js';
import { undecidedReasons } from '../undecided.js';
import type { Query, QueryResult } from './query.js';

/** `explain-call`. */
export const explainOneCall: Query = async (command, streams) => {
  const { diagnosis, model } = await diagnoseCall(command, streams, readKnownSubject);
  return {
    ...callStatus(diagnosis),
    fixCommands: diagnosis.fix?.commands,
    text: () => joinLines(callLines(diagnosis, model)),
    data: () => diagnosis,
  };
};

/** `check-call`: the verdict of `explain-call` in short. An unknown subject is denied, and no error. */
export const checkCall: Query = async (command, streams) => {
  const [typed] = command.args;
  const { diagnosis, model } = await diagnoseCall(command, streams, readSubject);
  const { verdict, reason, message, endpoint, reserved = [], notes } = diagnosis;
  const outcome = callStatus(diagnosis);
  const missing = outcome.isNegative
    ? diagnosis.missing.map(({ path, privilege }) => ({ path, privilege }))
    : undefined;
  const denial = `DENIED  ${typed} may not call ${endpoint}: ${message}`;
  const causes = [
    ...(verdict === 'unauthenticated' ? [`${typed} is unknown, disabled or expired`] : []),
    ...reserved.map(({ because }) => `only a superuser in person may give ${because}`),
    ...(missing ?? []).map(({ path, privilege }) => `lacks ${privilege} on ${showPath(path)}`),
    ...(outcome.isNegative ? [] : notes.map((note) => `note: ${note}`)),
  ];
  return {
    ...outcome,
    text: () => joinLines([outcome.isNegative ? denial : headline(diagnosis, model), ...indented(causes)]),
    data: () => ({ allowed: verdict === 'allowed', verdict, reason, message, missing, endpoint, notes }),
  };
};

async function diagnoseCall(
  command: Command,
  streams: Streams,
  read: typeof readSubject,
): Promise<{ diagnosis: CallDiagnosis; model: Model }> {
  const [typed = '', method = '', url = '', ...pairs] = command.args;
  const source = await openSource(command, streams);
  const { engine, userCfg } = source;
  const subject = read(command, engine, typed);
  const [spec, call] = [await openSpec(command, engine.model, streams, source), parseCallArgs(method, url, pairs)];
  const options = { context: readContext(command), userCfg, host: await readHostForCalls(source, spec, [call]) };
  const diagnosis = withSpecAdvice(command, () => explainCall(engine, spec, subject, call, options));
  return { diagnosis, model: engine.model };
}

function callStatus(diagnosis: CallDiagnosis): Pick<QueryResult, 'isNegative' | 'isUndecided'> {
  return {
    isNegative: diagnosis.verdict !== 'allowed' && !isUndecided(diagnosis),
    isUndecided: isUndecided(diagnosis),
  };
}

/** `calls`. */
export const listCalls: Query = async (command, streams) => {
  const source = await openSource(command, streams);
  const { engine } = source;
  const subject = readKnownSubject(command, engine, command.args[0] ?? '');
  const calls = openCalls(
    engine,
    await openSpec(command, engine.model, streams, source),
    subject,
    readContext(command),
  );
  const onGuests = calls.flatMap(({ reach, endpoint, example }) =>
    endpoint.includes('{vmid}') ? `/vms/${reach === 'all' || example?.vmid === '*' ? UNNAMED_ID : example?.vmid}` : [],
  );
  const doubts = await undecidedReasons(source, subject, [...new Set(onGuests)]);
  warn(streams, doubts);
  return {
    isNegative: false,
    isUndecided: doubts.length > 0,
    text: () => joinLines(columns(calls.map(formatOpenCall))),
    data: () => calls,
  };
};

function formatOpenCall({ endpoint, example, checksMore, notes }: OpenCall): string[] {
  const some =
    example &&
    `for some, such as ${Object.entries(example)
      .map((pair) => pair.join('='))
      .join(' ')}`;
  const beyond = checksMore ? 'undecided: the handler checks more' : notes.length > 0 && 'the list may be cut';
  return [endpoint, [some, beyond].filter(Boolean).join('; ')];
}

/** `least-privilege`. */
export const findLeastPrivilege: Query = async (command, streams) => {
  const {
    subject,
    token = tokenFor(subject),
    config = [],
    api,
  } = command.optsWithGlobals<SourceOptions & Record<'subject' | 'token' | 'api', string | undefined>>();
  requireOneFromStdin([...command.args, ...config, api]);
  const { engine, ...facts } = await sourceOrEmpty(command, streams);
  const spec = await openSpec(command, engine.model, streams, facts);
  const grants = await leastPrivilege(engine, spec, streamLines(command.args, streams), {
    token,
    subject,
    context: readContext(command),
    host: await readHostForFiles({ engine, ...facts }, spec, command.args, streams),
  });
  return {
    isNegative: grants.uncovered.length > 0,
    fixCommands: grants.commands,
    text: () => joinLines(scriptLines(grants)),
    data: () => grants,
  };
};

function tokenFor(subject = 'app@pve'): string {
  return subject.includes('!') ? subject : `${subject}!least`;
}

/** Without `--config` or `--store`, a missing store counts as empty: the printed script will create it. */
async function sourceOrEmpty(command: Command, streams: Streams): Promise<{ engine: Engine } & HostFacts> {
  const options = command.optsWithGlobals<SourceOptions>();
  try {
    return await openSource(command, streams);
  } catch (error) {
    if (!hasCode(error, 'no-store') || options.store !== undefined || options.policies) throw error;
    return { engine: new Engine(requestedModel(options) ?? DEFAULT_MODEL) };
  }
}
