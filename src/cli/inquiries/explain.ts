// `explain`, of a path and a privilege or of a pasted text.

import type { Command } from 'commander';
import {
  type Answer,
  answer,
  answerFact,
  answerPrivilege,
  NO_CAUSE,
  type Topic,
  topicsIn,
} from '../../analysis/pasted.js';
import { page } from '../../analysis/text/layout.js';
import { decodeFile } from '../../base/decode.js';
import { hostFor } from '../calls.js';
import { contextOf } from '../context.js';
import { parseInput } from '../input.js';
import { misuse, type Streams } from '../invocation.js';
import { readSource, type SourceOptions } from '../source.js';
import { openSpec, withSpecAdvice } from '../spec.js';
import { knownWhoOf } from '../subject.js';
import { forApply, type Inquiry, type Verdict } from './inquiry.js';

export const explainAnything: Inquiry = async (command, streams) => {
  const [, first = '', second, ...more] = command.args;
  const isPiped = first === '-' && second === undefined;
  const text = isPiped
    ? await parseInput('-', streams, (bytes) => decodeFile(bytes, () => {}))
    : command.args.slice(1).join(' ');
  const topics = topicsIn(text);
  const facts = topics.filter((topic) => topic.kind === 'fact');
  if (topics.length > 0)
    return verdictOf(
      facts.length === topics.length ? facts.map(answerFact) : await answers(topics, command, streams, isPiped),
    );
  if (second === undefined || more.length > 0)
    throw misuse(/^\/\S*$/.test(first) ? 'give one path and one privilege' : NO_CAUSE);

  const { engine, userCfg } = await readSource(command.optsWithGlobals(), streams);
  const asking = {
    engine,
    subject: knownWhoOf(command, engine, command.args[0] ?? ''),
    options: { context: contextOf(command), userCfg },
  };
  return verdictOf([answerPrivilege({ path: first, anyOf: second.split('|'), notes: [] }, asking)]);
};

async function answers(
  topics: readonly Topic[],
  command: Command,
  streams: Streams,
  isPiped: boolean,
): Promise<Answer[]> {
  const options = command.optsWithGlobals<SourceOptions & { api?: string }>();
  const source = await readSource(options, streams, isPiped ? '-' : options.api);
  const { engine, userCfg } = source;
  const subject = knownWhoOf(command, engine, command.args[0] ?? '');
  const calls = topics.flatMap((topic) => (topic.kind === 'call' ? topic.call : []));
  const spec = await openSpec(command, engine.model, streams, calls.length > 0 ? source : undefined);
  const host = await hostFor(source, spec, calls);
  const asking = { engine, subject, spec, options: { context: contextOf(command), userCfg, host } };
  return withSpecAdvice(command, () => topics.map((topic) => answer(topic, asking)));
}

function verdictOf(answers: readonly Answer[]): Verdict {
  const allowed = answers.every((each) => each.allowed);
  const data = answers.map(({ data, fix }) => ({ ...data, fix: fix && forApply(fix) }));
  return {
    isNo: !allowed,
    text: () => answers.map(({ lines }) => page(lines)).join('\n'),
    data: () => (data.length === 1 ? data[0] : { allowed, answers: data }),
  };
}
