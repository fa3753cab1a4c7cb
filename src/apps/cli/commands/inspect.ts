import { basename } from 'node:path';
import type { Command } from 'commander';
import { hasCode } from '../../../base/errors.js';
import { formatSeconds, unixNow } from '../../../base/time.js';
import type { PageOptions } from '../../inspector/payload.js';
import { inputName, isUrl, withFileName } from '../input.js';
import { type Invocation, type Streams, usageError, warn } from '../invocation.js';
import { openSource, type SourceOptions } from '../source.js';
import { addSpecOption, openSpec } from '../spec.js';
import { storeLocation } from '../store.js';
import { warnOfUnlistedMembers, withListedGuests } from '../undecided.js';

/** `inspect`. */
export function addInspect(program: Command, { streams }: Invocation): void {
  addSpecOption(program.command('inspect'))
    .description('write a page that shows the config in a browser; without a config or store, it asks for a user.cfg')
    .requiredOption('--output <file>', "where to write it; '-' is standard output")
    .action(async ({ output }: { output: string }, command: Command) => {
      const page = (await import('../../inspector/page.js')).renderPage(await readPageData(command, streams));
      if (output === '-') streams.stdout.write(page);
      else await save(output, page);
    });
}

async function readPageData(command: Command, outer: Streams): Promise<PageOptions> {
  const warnings: string[] = [];
  const streams = { ...outer, onWarning: (warning: string) => warnings.push(warning) };
  const options = command.optsWithGlobals<SourceOptions>();
  const source = await openSource(command, streams, { needsWhole: true, isQuiet: true }).catch((error) => {
    if (!hasCode(error, 'no-store') || options.store !== undefined || streams.env.PERMTREE_STORE || options.policies)
      throw error;
  });
  if (!source) return {};
  const { engine, userCfg, document, lineWarnings = [] } = source;
  // These may quote a key, so the page does not get them. It has them as findings, redacted.
  warn(outer, lineWarnings);
  const [{ briefSpec, buildPayload }, { withDocumentLines, withUserCfg }] = await Promise.all([
    import('../../inspector/payload.js'),
    import('../../inspector/annotations.js'),
  ]);
  const names = options.config ?? [storeLocation(options, streams)];
  const title = names
    .map((name) => (name === '-' || isUrl(name) ? inputName(name) : name.includes('://') ? 'store' : basename(name)))
    .join(', ');
  const hasOwnList = command.opts().api !== undefined || source.apidoc !== undefined;
  const api = hasOwnList ? briefSpec(await openSpec(command, engine.model, streams, source)) : undefined;
  warnOfUnlistedMembers(source, streams);
  const host = await withListedGuests(source, await source.host?.());
  const now = formatSeconds(unixNow());
  const payload = { ...buildPayload(engine, `${title} as of ${now}`), host, api, warnings };
  if (userCfg !== undefined) return { payload: withUserCfg(payload, engine, userCfg) };
  return { payload: document === undefined ? payload : withDocumentLines(payload, engine, document) };
}

/** Only an earlier page is overwritten, so that a slip cannot cost the config or the store. */
async function save(file: string, page: string): Promise<void> {
  try {
    const { chmod, readFile, stat, writeFile } = await import('node:fs/promises');
    const earlier = await readFile(file, 'latin1').catch((error) =>
      error.code === 'ENOENT' ? '' : Promise.reject(error),
    );
    if (earlier !== '' && !/\.html?$/i.test(file) && !earlier.startsWith('<!doctype html>'))
      throw usageError('it exists, and is not a page');
    // `mode` applies only to a new file.
    if ((await stat(file).catch(() => undefined))?.isFile()) await chmod(file, 0o600);
    await writeFile(file, page, { mode: 0o600 });
  } catch (error) {
    throw withFileName(error, file);
  }
}
