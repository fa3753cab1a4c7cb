// Which of a host's guests a command needs. Over its API, each is a request.

import { stat } from 'node:fs/promises';
import { parseCall } from '../../analysis/calls/lines.js';
import { type ApiSpec, nameOf } from '../../api-spec/api-spec.js';
import { type CallText, matchIfSound, Router } from '../../api-spec/router.js';
import type { Host } from '../../system-api/handlers.js';
import { systemOf } from '../../system-api/registry.js';
import type { Streams } from './invocation.js';
import { streamLines } from './lines.js';
import type { Source } from './source.js';
import { withListedGuests } from './undecided.js';

type HostSource = Pick<Source, 'engine' | 'host' | 'listedGuests'>;

/** A guest's settings bear only on a change that has its parameters, and on reading a container's config. */
const ABOUT_SETTINGS = /^[ \t]*(?:POST|PUT)[ \t].*|^.*\/lxc\/\d+\/(?:config|pending).*/gim;

/** The source's facts, with only the guests that `calls` depend on. */
export async function readHostForCalls(
  source: HostSource,
  spec: ApiSpec,
  calls: readonly CallText[],
): Promise<Host | undefined> {
  const host = calls.length === 0 ? undefined : await source.host?.(calls.flatMap(guestFinder(source, spec)));
  return withListedGuests(source, host);
}

/** Likewise for the calls in `files`. What cannot be read twice, such as a pipe, may need any guest. */
export async function readHostForFiles(
  source: HostSource,
  spec: ApiSpec,
  files: readonly string[],
  streams: Streams,
): Promise<Host | undefined> {
  if (!source.host) return undefined;
  const stats = await Promise.all(files.map((file) => (file === '-' ? undefined : stat(file).catch(() => undefined))));
  if (!stats.every((each) => each?.isFile())) return withListedGuests(source, await source.host());
  const [findGuests, ids] = [guestFinder(source, spec), new Set<string>()];
  // The second reading gives the warnings.
  for await (const text of streamLines(files, { ...streams, stderr: { write: () => true } })) {
    const calls = (text.match(ABOUT_SETTINGS) ?? []).flatMap((line) => parseCall(line.trim()) ?? []);
    for (const id of calls.flatMap(findGuests)) ids.add(id);
  }
  return withListedGuests(source, await source.host([...ids]));
}

/** A call that is malformed needs none, and is reported by whoever judges it. */
function guestFinder({ engine }: HostSource, spec: ApiSpec): (call: CallText) => string[] {
  const [{ handlers }, router] = [systemOf(engine.model), new Router(spec)];
  return (call) => {
    const match = matchIfSound(router, call);
    return [(match && handlers?.guestOf(nameOf(match.endpoint), match.params)?.id) ?? []].flat();
  };
}
