// The endpoints that a command knows, and the call that it is asked about.

import type { Command } from 'commander';
import type { ApiSpec } from '../../api-spec/api-spec.js';
import { addParameter, type CallText } from '../../api-spec/router.js';
import { hasCode, PermtreeError } from '../../base/errors.js';
import { quote } from '../../base/quote.js';
import { catalogOf, type Model } from '../../core/index.js';
import { parseInput } from './input.js';
import { type Streams, usageError, warn } from './invocation.js';
import type { HostFacts } from './source.js';

/** The commands that got their endpoints from their host. */
const usesHostSpec = new WeakSet<Command>();

/** Adds `--api`. */
export function addSpecOption(command: Command): Command {
  return command.option(
    '--api <file>',
    "an API spec, or a Proxmox host's apidoc.js (default: the host's own, or the built-in Proxmox specs)",
  );
}

/** The spec that `--api` names, or else the host's own, or else the built-in one. */
export async function openSpec(command: Command, model: Model, streams: Streams, source?: HostFacts): Promise<ApiSpec> {
  const { api } = command.opts<{ api?: string }>();
  const [{ builtInSpec }, { readSpec }] = await Promise.all([
    import('../../api-spec/packaged.js'),
    import('../../api-spec/read.js'),
  ]);
  const read = (bytes: Uint8Array): ApiSpec => readSpec(bytes, catalogOf(model));
  if (api) return parseInput(api, streams, read);
  try {
    const apidoc = await source?.apidoc?.();
    if (!apidoc) return builtInSpec();
    const spec = read(apidoc);
    usesHostSpec.add(command);
    return spec;
  } catch (error) {
    if (!(error instanceof PermtreeError)) throw error;
    warn(streams, [`the host's apidoc.js is of no use, so the built-in list stands in: ${error.message}`]);
    return builtInSpec();
  }
}

/** Runs `step`. If the built-in list lacks its endpoint, the error says where the whole list is. */
export function withSpecAdvice<T>(command: Command, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!hasCode(error, 'unknown-endpoint') || command.opts().api || usesHostSpec.has(command)) throw error;
    throw new PermtreeError(
      error.code,
      `${error.message}; the built-in list has the common ones, so pass your host's apidoc.js with --api`,
    );
  }
}

/** The call in a command's operands. Each of `pairs` is `name=value`. */
export function parseCallArgs(method: string, url: string, pairs: readonly string[]): CallText {
  const params = Object.create(null);
  for (const pair of pairs) {
    const at = pair.indexOf('=');
    if (at < 1) throw usageError(`expected name=value, not ${quote(pair)}`);
    addParameter(params, pair.slice(0, at), pair.slice(at + 1));
  }
  return { method, url, params };
}
