import type { Command } from 'commander';
import { type Endpoint, nameOf } from '../../api-spec/api-spec.js';
import { notesOn } from '../../api-spec/notes.js';
import { findCall, type Match, Router } from '../../api-spec/router.js';
import { within } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import type { Who } from '../../engine/described.js';
import type { Context } from '../../engine/policies/policy.js';
import { shownPath } from '../../engine/shown-path.js';
import type { Engine } from '../../engine.js';
import type { Decision } from '../../expression/decision.js';
import { addContextOptions, contextOf } from '../context.js';
import { EXIT, type Invocation } from '../invocation.js';
import { addFormatOption, print } from '../output/format.js';
import { openSource } from '../source.js';
import { addSpecOption, callOf, openSpec, withSpecAdvice } from '../spec.js';
import { addGroupsOption, whoOf } from '../subject.js';

/** `check-call`. */
export function addCheckCall(program: Command, invocation: Invocation): void {
  addSpecOption(
    addFormatOption(
      addContextOptions(addGroupsOption(program.command('check-call <subject> <method> <url> [name=value...]'))),
    ),
  )
    .description("exit with 0 if a user or token passes an endpoint's declared check, else with 1")
    .action(async (subject: string, method: string, url: string, pairs: string[], _options, command: Command) => {
      const { streams } = invocation;
      const { engine } = await openSource(command, streams);
      const router = new Router(await openSpec(command, engine.model, streams));
      const match = withSpecAdvice(command, () => findCall(router, callOf(method, url, pairs)));
      const decision = decide(engine, whoOf(command, engine, subject), match, contextOf(command));
      const notes = decision.allowed ? notesOn(match.endpoint) : [];
      await print(command, streams, {
        text: () => asText(subject, match.endpoint, decision, notes),
        data: () => ({ ...decision, endpoint: nameOf(match.endpoint), notes }),
      });
      if (!decision.allowed) invocation.status = EXIT.denied;
    });
}

function decide(engine: Engine, subject: Who, { endpoint, params }: Match, context: Context): Decision {
  return within(printable(nameOf(endpoint)), () => engine.authorize(subject, endpoint.permissions, params, context));
}

function asText(subject: string, endpoint: Endpoint, decision: Decision, notes: readonly string[]): string {
  const lines = decision.allowed
    ? [`ALLOWED ${subject} passes the declared check of ${nameOf(endpoint)}`, ...notes.map((note) => `  note: ${note}`)]
    : [
        `DENIED  ${subject} may not call ${nameOf(endpoint)}: ${decision.message}`,
        ...(decision.reason === 'unauthenticated' ? [`  ${subject} is unknown, disabled or expired`] : []),
        ...decision.missing.map(({ path, privilege }) => `  lacks ${privilege} on ${shownPath(path)}`),
      ];
  return lines.map((line) => `${printable(line)}\n`).join('');
}
