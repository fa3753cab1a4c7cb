// `check-call`: the verdict of `explain-call`, in short.

import { explainCall } from '../../../analysis/calls/explain-call.js';
import { headline } from '../../../analysis/text/calls.js';
import { indented, page } from '../../../analysis/text/layout.js';
import { shownPath } from '../../../core/index.js';
import { readContext } from '../context.js';
import { readHostForCalls } from '../needed-guests.js';
import { openSource } from '../source.js';
import { openSpec, parseCallArgs, withSpecAdvice } from '../spec.js';
import { readSubject } from '../subject.js';
import { callStatus, type Query } from './query.js';

/** `check-call`. */
export const checkCall: Query = async (command, streams) => {
  const [typed = '', method = '', url = '', ...pairs] = command.args;
  const source = await openSource(command, streams);
  const { engine } = source;
  const [spec, call] = [await openSpec(command, engine.model, streams, source), parseCallArgs(method, url, pairs)];
  const [subject, context] = [readSubject(command, engine, typed), readContext(command)];
  const host = await readHostForCalls(source, spec, [call]);
  const diagnosis = withSpecAdvice(command, () => explainCall(engine, spec, subject, call, { context, host }));
  const { verdict, reason, message, endpoint, reserved = [], notes } = diagnosis;
  const outcome = callStatus(diagnosis);
  const missing = outcome.isNegative
    ? diagnosis.missing.map(({ path, privilege }) => ({ path, privilege }))
    : undefined;
  const denial = `DENIED  ${typed} may not call ${endpoint}: ${message}`;
  const causes = [
    ...(verdict === 'unauthenticated' ? [`${typed} is unknown, disabled or expired`] : []),
    ...reserved.map(({ because }) => `only a superuser in person may give ${because}`),
    ...(missing ?? []).map(({ path, privilege }) => `lacks ${privilege} on ${shownPath(path)}`),
    ...(outcome.isNegative ? [] : notes.map((note) => `note: ${note}`)),
  ];
  return {
    ...outcome,
    text: () => page([outcome.isNegative ? denial : headline(diagnosis), ...indented(causes)]),
    data: () => ({ allowed: verdict === 'allowed', verdict, reason, message, missing, endpoint, notes }),
  };
};
