// Reads only those of a host's guests that a command needs, because over the API each costs several requests.

import { stat } from 'node:fs/promises';
import { parseCall } from '../../analysis/calls/lines.js';
import { type ApiSpec, formatEndpoint } from '../../api-spec/api-spec.js';
import { type CallText, Router, tryMatch } from '../../api-spec/router.js';
import type { Host } from '../../system-api/handlers.js';
import { systemOf } from '../../system-api/registry.js';
import type { Streams } from './invocation.js';
import { streamLines } from './lines.js';
import type { Source } from './source.js';
import { withListedGuests } from './undecided.js';

type HostSource = Pick<Source, 'engine' | 'host' | 'listedGuests'>;

/** The lines whose answer can depend on a guest's settings: a change with its parameters, or reading a container's config. */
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

/** The same for the calls in `files`. A pipe cannot be read twice, so for one all guests are read. */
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
  // The caller reads the files again, and prints their warnings then.
  for await (const text of streamLines(files, { ...streams, stderr: { write: () => true } })) {
    const calls = (text.match(ABOUT_SETTINGS) ?? []).flatMap((line) => parseCall(line.trim()) ?? []);
    for (const id of calls.flatMap(findGuests)) ids.add(id);
  }
  return withListedGuests(source, await source.host([...ids]));
}

/** A malformed call needs no guest here. The code that judges the call reports it. */
function guestFinder({ engine }: HostSource, spec: ApiSpec): (call: CallText) => string[] {
  const [{ handlers }, router] = [systemOf(engine.model), new Router(spec)];
  return (call) => {
    const match = tryMatch(router, call);
    return [(match && handlers?.guestOf(formatEndpoint(match.endpoint), match.params)?.id) ?? []].flat();
  };
}
