// `check-call`: the verdict of `explain-call`, in short.

import { explainCall } from '../../../analysis/calls/explain-call.js';
import { headline } from '../../../analysis/text/calls.js';
import { indented, page } from '../../../analysis/text/layout.js';
import { shownPath } from '../../../core/index.js';
import { hostFor } from '../calls.js';
import { contextOf } from '../context.js';
import { openSource } from '../source.js';
import { callOf, openSpec, withSpecAdvice } from '../spec.js';
import { whoOf } from '../subject.js';
import { type Inquiry, outcomeOf } from './inquiry.js';

export const checkCall: Inquiry = async (command, streams) => {
  const [typed = '', method = '', url = '', ...pairs] = command.args;
  const source = await openSource(command, streams);
  const { engine } = source;
  const [spec, call] = [await openSpec(command, engine.model, streams, source), callOf(method, url, pairs)];
  const [subject, context] = [whoOf(command, engine, typed), contextOf(command)];
  const host = await hostFor(source, spec, [call]);
  const diagnosis = withSpecAdvice(command, () => explainCall(engine, spec, subject, call, { context, host }));
  const { verdict, reason, message, endpoint, reserved = [], notes } = diagnosis;
  const outcome = outcomeOf(diagnosis);
  const missing = outcome.isNo ? diagnosis.missing.map(({ path, privilege }) => ({ path, privilege })) : undefined;
  const denial = `DENIED  ${typed} may not call ${endpoint}: ${message}`;
  const causes = [
    ...(verdict === 'unauthenticated' ? [`${typed} is unknown, disabled or expired`] : []),
    ...reserved.map(({ because }) => `only a superuser in person may give ${because}`),
    ...(missing ?? []).map(({ path, privilege }) => `lacks ${privilege} on ${shownPath(path)}`),
    ...(outcome.isNo ? [] : notes.map((note) => `note: ${note}`)),
  ];
  return {
    ...outcome,
    text: () => page([outcome.isNo ? denial : headline(diagnosis, engine.model), ...indented(causes)]),
    data: () => ({ allowed: verdict === 'allowed', verdict, reason, message, missing, endpoint, notes }),
  };
};
