// `explain`, of a path and a privilege or of a pasted text.

import type { Command } from 'commander';
import { answerUnfixable, NO_CAUSE, parseTopics, type Topic } from '../../../analysis/paste/answers.js';
import { answerAll, answerLines, type PasteReport } from '../../../analysis/paste/report.js';
import { joinLines } from '../../../analysis/text/layout.js';
import { decodeLossily } from '../../../base/decode.js';
import { readContext } from '../context.js';
import { parseInput } from '../input.js';
import { type Streams, usageError } from '../invocation.js';
import { readHostForCalls } from '../needed-guests.js';
import { readSource, type SourceOptions } from '../source.js';
import { openSpec, withSpecAdvice } from '../spec.js';
import { readKnownSubject } from '../subject.js';
import { withListedGuests } from '../undecided.js';
import { forApply, type Query, type QueryResult } from './query.js';

/** `explain`. */
export const explainAccess: Query = async (command, streams) => {
  const [, first = '', second, ...more] = command.args;
  const isPiped = first === '-' && second === undefined;
  const text = isPiped
    ? await parseInput('-', streams, (bytes) => decodeLossily(bytes))
    : command.args.slice(1).join(' ');
  const isPair = second !== undefined && more.length === 0;
  const topics = isPair && first.startsWith('/') ? [] : parseTopics(text);
  if (topics.length === 0) {
    if (!isPair) throw usageError(/^\/\S*$/.test(first) ? 'give one path and one privilege' : NO_CAUSE);
    topics.push({ kind: 'question', path: first, anyOf: second.split('|') });
  }
  if (!topics.every((topic) => topic.kind === 'fact')) return toResult(await report(topics, command, streams, isPiped));
  const answers = topics.map(answerUnfixable);
  return toResult({ answers, lines: answerLines(answers) });
};

async function report(
  topics: readonly Topic[],
  command: Command,
  streams: Streams,
  isPiped: boolean,
): Promise<PasteReport> {
  const options = command.optsWithGlobals<SourceOptions & { api?: string }>();
  const source = await readSource(options, streams, isPiped ? '-' : options.api);
  const { engine, userCfg } = source;
  const subject = readKnownSubject(command, engine, command.args[0] ?? '');
  const calls = topics.flatMap((topic) => (topic.kind === 'call' ? topic.call : []));
  const spec = calls.length > 0 ? await openSpec(command, engine.model, streams, source) : undefined;
  const host = await (spec ? readHostForCalls(source, spec, calls) : withListedGuests(source));
  const asking = { engine, subject, spec, options: { context: readContext(command), userCfg, host } };
  return withSpecAdvice(command, () => answerAll(topics, asking));
}

function toResult({ answers, lines, fix }: PasteReport): QueryResult {
  const allowed = answers.every((each) => each.allowed);
  const data = answers.map((each) => ({ ...each.data, fix: undefined }));
  return {
    isNegative: answers.some((each) => !each.allowed && !each.isUndecided),
    isUndecided: !allowed,
    fixCommands: fix?.commands,
    text: () => joinLines(lines),
    data: () => ({ ...(data.length === 1 ? data[0] : { allowed, answers: data }), fix: fix && forApply(fix) }),
  };
}
