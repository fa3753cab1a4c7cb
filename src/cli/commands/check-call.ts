import type { Command } from 'commander';
import { type Endpoint, nameOf } from '../../api-spec/api-spec.js';
import { addParameter, type Match, Router } from '../../api-spec/router.js';
import { PermtreeError, within } from '../../base/errors.js';
import { printable, quote } from '../../base/quote.js';
import { catalogOf } from '../../engine/model.js';
import type { Context } from '../../engine/policies/policy.js';
import type { Engine } from '../../engine.js';
import type { Decision } from '../../expression/decision.js';
import { addContextOptions, contextOf } from '../context.js';
import { parseInput } from '../input.js';
import { EXIT, type Invocation } from '../invocation.js';
import { addFormatOption, print } from '../output/format.js';
import { openSource } from '../source.js';

const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

/** `check-call`. */
export function addCheckCall(program: Command, invocation: Invocation): void {
  addFormatOption(addContextOptions(program.command('check-call <subject> <method> <url> [name=value...]')))
    .description("exit with 0 if a user or token passes an endpoint's declared check, else with 1")
    .option('--api <file>', "an API spec, or a Proxmox host's apidoc.js (default: the built-in Proxmox specs)")
    .action(async (subject: string, method: string, url: string, pairs: string[], _options, command: Command) => {
      const { streams } = invocation;
      const { api } = command.opts<{ api?: string }>();
      const { engine, subjectOf } = await openSource(command, streams);
      const { builtInSpec, readSpec } = await import('../../api-spec/read.js');
      const spec = api
        ? await parseInput(api, streams, (bytes) => readSpec(bytes, catalogOf(engine.model)))
        : builtInSpec();
      const match = findCall(new Router(spec), method, url, api !== undefined);
      for (const pair of pairs) addParameter(match.params, ...splitPair(pair));

      const decision = decide(engine, subjectOf(subject), match, contextOf(command));
      const notes = decision.allowed ? notesOn(match.endpoint) : [];
      await print(command, streams, {
        text: () => asText(subject, match.endpoint, decision, notes),
        data: () => ({ ...decision, endpoint: nameOf(match.endpoint), notes }),
      });
      if (!decision.allowed) invocation.status = EXIT.denied;
    });
}

/** An error leaves out the query, which may hold a secret. */
function findCall(router: Router, method: string, url: string, ownSpec: boolean): Match {
  const match = router.match(method, url);
  if (match) return match;
  const others = METHODS.filter((other) => router.match(other, url));
  const wider = ownSpec ? '' : "; the built-in list has the common ones, so pass your host's apidoc.js with --api";
  const advice = others.length > 0 ? `; that URL takes ${others.join(', ')}` : wider;
  throw new PermtreeError('unknown-endpoint', `no endpoint for ${quote(`${method} ${url.split('?')[0]}`)}${advice}`);
}

function splitPair(pair: string): [name: string, value: string] {
  const at = pair.indexOf('=');
  if (at < 1) throw new PermtreeError('invalid-argument', `expected name=value, not ${quote(pair)}`);
  return [pair.slice(0, at), pair.slice(at + 1)];
}

function decide(engine: Engine, subject: string, { endpoint, params }: Match, context: Context): Decision {
  return within(printable(nameOf(endpoint)), () => engine.authorize(subject, endpoint.permissions, params, context));
}

/** What may still stop or shorten a call that passes the declared check. */
function notesOn({ permissions: { description }, filters = [] }: Endpoint): string[] {
  const filtered = filters.map(({ items, check }) => `It lists only the ${items} that pass ${JSON.stringify(check)}.`);
  return [...(description ? [description.replace(/\s+/g, ' ').trim()] : []), ...filtered];
}

function asText(subject: string, endpoint: Endpoint, decision: Decision, notes: readonly string[]): string {
  const lines = decision.allowed
    ? [`ALLOWED ${subject} passes the declared check of ${nameOf(endpoint)}`, ...notes.map((note) => `  note: ${note}`)]
    : [
        `DENIED  ${subject} may not call ${nameOf(endpoint)}: ${decision.message}`,
        ...(decision.reason === 'unauthenticated' ? [`  ${subject} is unknown, disabled or expired`] : []),
        ...decision.missing.map(({ path, privilege }) => `  lacks ${privilege} on ${path}`),
      ];
  return lines.map((line) => `${printable(line)}\n`).join('');
}
