// `explain-call`, `least-privilege` and `calls`.

import type { Command } from 'commander';
import { explainCall, getsThrough } from '../../analysis/calls/explain-call.js';
import { leastPrivilege } from '../../analysis/calls/least-privilege.js';
import { type OpenCall, openCalls } from '../../analysis/calls/open-calls.js';
import { callLines, scriptLines } from '../../analysis/text/calls.js';
import { columns, page } from '../../analysis/text/layout.js';
import { hasCode } from '../../base/errors.js';
import { Engine } from '../../engine.js';
import { DEFAULT_MODEL } from '../../models/table.js';
import { contextOf } from '../context.js';
import { requireOneFromStdin } from '../input.js';
import type { Streams } from '../invocation.js';
import { streamLines } from '../lines.js';
import { openSource, type SourceOptions } from '../source.js';
import { callOf, openSpec, withSpecAdvice } from '../spec.js';
import { modelOf } from '../store.js';
import { knownWhoOf } from '../subject.js';
import type { Inquiry } from './inquiry.js';

export const explainOneCall: Inquiry = async (command, streams) => {
  const [typed = '', method = '', url = '', ...pairs] = command.args;
  const { engine, userCfg } = await openSource(command, streams);
  const subject = knownWhoOf(command, engine, typed);
  const spec = await openSpec(command, engine.model, streams);
  const options = { context: contextOf(command), userCfg };
  const diagnosis = withSpecAdvice(command, () =>
    explainCall(engine, spec, subject, callOf(method, url, pairs), options),
  );
  const isNo = !getsThrough(diagnosis);
  return { isNo, text: () => page(callLines(diagnosis)), data: () => diagnosis };
};

export const listCalls: Inquiry = async (command, streams) => {
  const { engine } = await openSource(command, streams);
  const subject = knownWhoOf(command, engine, command.args[0] ?? '');
  const calls = openCalls(engine, await openSpec(command, engine.model, streams), subject, contextOf(command));
  return { isNo: false, text: () => page(columns(calls.map(rowOf))), data: () => calls };
};

function rowOf({ endpoint, example, notes }: OpenCall): string[] {
  const some =
    example &&
    `for some, such as ${Object.entries(example)
      .map((pair) => pair.join('='))
      .join(' ')}`;
  return [
    endpoint,
    [some, notes.length > 0 && 'the handler checks more or filters its list'].filter(Boolean).join('; '),
  ];
}

export const findLeastPrivilege: Inquiry = async (command, streams) => {
  const {
    subject,
    token = tokenFor(subject),
    config = [],
    api,
  } = command.optsWithGlobals<SourceOptions & Record<'subject' | 'token' | 'api', string | undefined>>();
  requireOneFromStdin([...command.args, ...config, api]);
  const engine = await engineOrEmpty(command, streams);
  const spec = await openSpec(command, engine.model, streams);
  const grants = await leastPrivilege(engine, spec, streamLines(command.args, streams), {
    token,
    subject,
    context: contextOf(command),
  });
  return { isNo: grants.uncovered.length > 0, text: () => page(scriptLines(grants)), data: () => grants };
};

function tokenFor(subject = 'app@pve'): string {
  return subject.includes('!') ? subject : `${subject}!least`;
}

/** With no config, and no store yet where `$PERMTREE_STORE` or the default has it, the script is to make one. */
async function engineOrEmpty(command: Command, streams: Streams): Promise<Engine> {
  const options = command.optsWithGlobals<SourceOptions>();
  try {
    return (await openSource(command, streams)).engine;
  } catch (error) {
    if (!hasCode(error, 'no-store') || options.store !== undefined || options.policies) throw error;
    return new Engine(modelOf(options) ?? DEFAULT_MODEL);
  }
}
