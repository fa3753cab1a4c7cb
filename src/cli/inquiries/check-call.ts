// `check-call`. Its status is that of the declared check alone, so it says in words what the handler will do.

import type { CallDiagnosis } from '../../analysis/calls/call-diagnosis.js';
import { explainCall, getsThrough } from '../../analysis/calls/explain-call.js';
import { indented, page } from '../../analysis/text/layout.js';
import { nameOf } from '../../api-spec/api-spec.js';
import { findCall, Router } from '../../api-spec/router.js';
import { within } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import { shownPath } from '../../engine/shown-path.js';
import type { Refusal } from '../../expression/decision.js';
import { hostFor } from '../calls.js';
import { contextOf } from '../context.js';
import { openSource } from '../source.js';
import { callOf, openSpec, withSpecAdvice } from '../spec.js';
import { whoOf } from '../subject.js';
import type { Inquiry } from './inquiry.js';

export const checkCall: Inquiry = async (command, streams) => {
  const [typed = '', method = '', url = '', ...pairs] = command.args;
  const source = await openSource(command, streams);
  const { engine } = source;
  const [spec, call] = [await openSpec(command, engine.model, streams, source), callOf(method, url, pairs)];
  const { endpoint, params } = withSpecAdvice(command, () => findCall(new Router(spec), call));
  const [name, subject, context] = [nameOf(endpoint), whoOf(command, engine, typed), contextOf(command)];
  const decision = within(printable(name), () => engine.authorize(subject, endpoint.permissions, params, context));
  if (!decision.allowed) {
    const lines = [
      `DENIED  ${typed} may not call ${name}: ${decision.message}`,
      ...indented(causesOf(typed, decision)),
    ];
    return { isNo: true, text: () => page(lines), data: () => ({ ...decision, endpoint: name, notes: [] }) };
  }

  const diagnosis = explainCall(engine, spec, subject, call, { context, host: await hostFor(source, spec, [call]) });
  const handlerRefuses = getsThrough(diagnosis) ? undefined : refusalIn(diagnosis);
  const notes = [
    ...(handlerRefuses ? [`The handler will refuse: ${handlerRefuses}. See explain-call.`] : []),
    ...diagnosis.notes,
  ];
  return {
    isNo: false,
    text: () => page([`ALLOWED ${typed} passes the declared check of ${name}`, ...indented(notes, '  note: ')]),
    data: () => ({ ...decision, endpoint: name, handlerRefuses, notes }),
  };
};

function causesOf(subject: string, { reason, missing }: Refusal): string[] {
  return [
    ...(reason === 'unauthenticated' ? [`${subject} is unknown, disabled or expired`] : []),
    ...missing.map(({ path, privilege }) => `lacks ${privilege} on ${shownPath(path)}`),
  ];
}

function refusalIn({ reserved, message = '' }: CallDiagnosis): string {
  return reserved
    ? `only a superuser in person may do this (${reserved.map(({ because }) => because).join(', ')})`
    : message;
}
