import type { Command } from 'commander';
import { hasCode } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { conflict, type EngineView, isEmpty, type Model, viewOf } from '../../../core/index.js';
import type { LiveStore } from '../../../store/live-store.js';
import type { Replacement, WriteRequest } from '../../../store/write-request.js';
import { systemOf } from '../../../system-api/registry.js';
import { DEFAULT_SYSTEM } from '../../../systems/table.js';
import { inputName, parseInput } from '../input.js';
import { type Invocation, type Streams, usageError, warn } from '../invocation.js';
import { flagOption } from '../options.js';
import { describeCounts } from '../output/counts.js';
import { createProgress } from '../output/progress.js';
import { readSource, type SourceOptions } from '../source.js';
import { storeLocation, withStore } from '../store.js';
import { warnOfUnlistedMembers } from '../undecided.js';

type Import = WriteRequest & { readonly replacement: Replacement };

interface ImportOptions extends SourceOptions {
  readonly tokens?: string;
  readonly replace?: string;
}

/** `import`. */
export function addImport(program: Command, { streams }: Invocation): void {
  program
    .command('import <file...>')
    .description(
      "put a user.cfg, a host's config, a permtree document or another system's export into the store, whole or not at all",
    )
    .option('--tokens <file>', "Proxmox's priv/token.cfg, so that the tokens keep their secrets")
    .addOption(
      flagOption('replace', "overwrite a store that has content, but keep what the input's format cannot state"),
    )
    .action((files: string[], _options, command: Command) => importFiles(files, command.optsWithGlobals(), streams));
}

/** An existing store is opened first, because a user.cfg is read as its release. A new store is created last. */
async function importFiles(files: readonly string[], options: ImportOptions, streams: Streams): Promise<void> {
  if (options.config) throw usageError('name the file after `import`, without --config');
  const location = storeLocation(options, streams);
  const report = await createProgress(files, streams);
  const read = (release?: Model): Promise<Import> =>
    prepare({ ...options, store: undefined, config: files, release, needsWhole: true }, streams, report);
  const commit = (store: LiveStore, draft: Import): Promise<void> =>
    commitTo(store, draft, options.replace === '1', streams);
  try {
    report('opening the store');
    await withStore(location, { create: false }, async (store) => {
      const { model } = store.engine;
      await commit(store, await read(systemOf(model).file ? model : undefined));
    });
  } catch (error) {
    if (!hasCode(error, 'no-store')) throw error;
    const draft = await read();
    await withStore(location, {}, (store) => commit(store, draft));
  }
}

async function prepare(options: ImportOptions, streams: Streams, report: (step: string) => void): Promise<Import> {
  report(`reading ${options.config?.map(inputName).join(', ')}`);
  const { engine, document, ...facts } = await readSource(options, streams, options.tokens);
  warnOfUnlistedMembers(facts, streams);
  const view = viewOf(engine);
  const hashes = options.tokens === undefined ? undefined : await readHashes(options.tokens, view, streams);
  report('preparing the snapshot');
  const { buildReplacement } = await import('../../../store/write-request.js');
  const progress = (share: number): void => report(`writing, ${Math.floor(share * 10) * 10}%`);
  return { replacement: { ...buildReplacement(view), progress }, hashes, isExport: document === undefined };
}

async function commitTo(store: LiveStore, draft: Import, mayReplace: boolean, streams: Streams): Promise<void> {
  const { replica } = store;
  const { view, summary } = draft.replacement;
  const warnings: string[] = [];
  const revision = await store.write(() => {
    if (replica.hashes.size === 0 && isEmpty(replica.view)) return draft;
    if (!mayReplace) throw conflict('the store has content; save it with `export`, and pass --replace to overwrite it');
    // A failed copy leaves an empty file, and no export could bring the store's credentials back.
    if (isEmpty(view)) throw conflict('the input is empty, so the store was left as it is');
    const [before, after] = [replica.engine.model.name, view.model.name];
    if (before !== after) warnings.push(`the store's model changes from ${quote(before)} to ${quote(after)}`);
    return { ...draft, warn: (message) => warnings.push(message) };
  });
  warn(streams, warnings);
  streams.stdout.write(`Imported ${describeCounts(summary?.counts ?? {})} as revision ${revision}.\n`);
  const lacking = [...view.tokens.ids()].filter((token) => !replica.hashes.has(token)).length;
  const advice = 'import them with --tokens, or make new ones with `user token modify --regenerate`';
  if (lacking > 0) streams.stdout.write(`No secret is stored for ${describeCounts({ tokens: lacking })}: ${advice}.\n`);
}

async function readHashes(file: string, { tokens }: EngineView, streams: Streams): Promise<Map<string, string>> {
  const secrets = [...(await parseInput(file, streams, DEFAULT_SYSTEM.file.parseSecrets))];
  const unknown = secrets.filter(([token]) => !tokens.has(token));
  warn(
    streams,
    unknown.map(([token]) => `${inputName(file)}: secret dropped: there is no token ${quote(token)}`),
  );
  const { hashSecret } = await import('../../../store/credentials.js');
  return new Map(secrets.filter(([token]) => tokens.has(token)).map(([token, secret]) => [token, hashSecret(secret)]));
}
