// Where a command's engine comes from. The parsers of the other formats load only when they are needed.

import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { decodeFile } from '../../base/decode.js';
import { hasCode, invalidFile, within, withMessage } from '../../base/errors.js';
import { type Change, Engine, type Model, type Policy, viewOf } from '../../core/index.js';
import { applyBatch } from '../../system-api/batch.js';
import type { Imported } from '../../system-api/importer.js';
import { atomically } from '../../system-api/installation.js';
import type { Names } from '../../system-api/names.js';
import { namesOf } from '../../system-api/naming.js';
import { findModel, loadSystem, systemOf } from '../../system-api/registry.js';
import { resolvePolicyNames } from '../../system-api/resolve-names.js';
import { engineFrom } from '../../system-api/saved-world.js';
import { findUnlistedGuestDoubt } from '../../systems/proxmox/unlisted-guests.js';
import { DEFAULT_MODEL, DEFAULT_SYSTEM, loadAllSystems, RELEASES, SYSTEM_NAMES } from '../../systems/table.js';
import type { HostFacts, HostOptions } from './host.js';
import { inputName, isFolder, isUrl, listFiles, parseInput, requireOneFromStdin, withFileName } from './input.js';
import { type Streams, usageError, warn } from './invocation.js';
import { readStore, type StoreFlags } from './store.js';

export type { HostFacts };

/** An engine, and how people name what it holds. */
export type Source = { readonly engine: Engine } & Names & SourceText & HostFacts;

/** The text that an engine was read from, if that is a user.cfg or a document. */
interface SourceText {
  readonly userCfg?: string;
  readonly document?: string;
  /** The file that has that text. */
  readonly file?: string;
  /** The parser's warnings about the lines of `userCfg`. */
  readonly lineWarnings?: readonly string[];
}

type Loaded = Imported & SourceText & HostFacts;

/** The options that say what to read, and how. */
export interface SourceOptions extends StoreFlags, HostOptions {
  readonly config?: readonly string[];
  readonly policies?: readonly string[];
  /** The model that a user.cfg has without `--pve`. */
  readonly release?: Model;
  /** Whether to leave `lineWarnings` to the caller, instead of printing them. */
  readonly isQuiet?: boolean;
  /** Whether the command uses the whole config, and so cannot mark a single answer as undecided. */
  readonly needsWhole?: boolean;
}

/** JSON, or YAML with a key that user.cfg has no line for. */
const DOCUMENT = /^[^\S\r\n]*\{|^["']?model["']?[ \t]*:/m;
/** What `pveum ... list` prints, perhaps after a prompt: a list in JSON, a table's top, or its header. */
const LISTING =
  /^(?:```\w*\s+)?(?:.*\b(?:pveum|pvesh) .*[\r\n]\s*)?(?:\[\s*\{|┌|\+--|(?:userid|groupid|roleid|poolid|path) +[a-z]+ )/;
const SEVERAL_FILES_ADVICE =
  "several files, or a folder, can be read only as /etc/pve, as pveum's listings, or with --model as another system's export";
/** The config of a host that has no user.cfg yet. */
const NEW_HOST = Buffer.from('user:root@pam:1:0:');
/** A line that is neither blank nor a comment. */
const CONTENT = /^[ \t\f\v]*[^ \t\f\v\r\n#]/m;

/** Adds `--store`, `--config` and the options that go with them. */
export function addSourceOptions(program: Command): void {
  const collect = (file: string, files: readonly string[] = []): string[] => [...files, file];
  program
    .option('--store <file|url>', 'a SQLite file or a postgres:// URL (default: $PERMTREE_STORE, or permtree.db)')
    .option(
      '--config <file>',
      "what to read in place of a store: a user.cfg, /etc/pve, a host's URL (with $PVE_API_TOKEN), pveum's listings, a permtree document, or an export; '-' is standard input",
      collect,
    )
    .addOption(
      new Option('--model <name>', 'the system that a file comes from, or that a store is for').choices(SYSTEM_NAMES),
    )
    .addOption(
      new Option('--pve <release>', 'the Proxmox VE release of a user.cfg (default: 9)').choices(Object.keys(RELEASES)),
    )
    .option('--policies <file>', 'policies to add, in YAML or JSON', collect)
    .option('--ca <file>', "the authority that signed a host's certificate (default: the system's)")
    .option('--fingerprint <sha256>', "the fingerprint of a host's certificate, to trust that one alone")
    .hook('preAction', () => loadSystem(program.opts().model));
}

/** The source that the command's options name: the files of `--config`, or else the store. */
export function openSource(command: Command, streams: Streams, more?: SourceOptions): Promise<Source> {
  const options = command.optsWithGlobals<SourceOptions & { api?: string }>();
  return readSource({ ...options, ...more }, streams, options.api);
}

/** Warnings about the files go to standard error. `otherFile` is one more that the command reads. */
export async function readSource(options: SourceOptions, streams: Streams, otherFile?: string): Promise<Source> {
  const { config = [], policies = [] } = options;
  if (options.config && options.store !== undefined) throw usageError('give --config or --store, not both');
  requireOneFromStdin([...config, ...policies, otherFile]);
  const { warnings, ...source } = await load(options, streams);
  const { engine, listedGuests, lineWarnings = [] } = source;
  warn(streams, warnings);
  if (!options.isQuiet) warn(streams, lineWarnings);
  for (const name of policies) {
    const { parsePolicies } = await import('../../document/parse.js');
    await parseInput(name, streams, (bytes) => addPolicies(engine, parsePolicies(bytes)));
  }
  if (options.needsWhole && listedGuests) {
    const doubt = findUnlistedGuestDoubt(viewOf(engine), { guests: {}, listedGuests: await listedGuests() });
    if (doubt) throw invalidFile(`${doubt} Read that file, or /etc/pve, instead.`);
  }
  return { ...namesOf(engine), ...source };
}

/** Resolves the names in each policy as commands do, and lets the system check it, as a store would. */
function addPolicies(engine: Engine, policies: readonly Policy[]): void {
  const view = viewOf(engine);
  const changes = policies.map((each): Change => ({ ...resolvePolicyNames(each, namesOf(engine)), op: 'addPolicy' }));
  atomically(view, () => applyBatch(view, changes));
}

async function load(options: SourceOptions, streams: Streams): Promise<Loaded> {
  const { config = [], model, pve, release } = options;
  const [first] = config;
  if (first === undefined) return { engine: await readStore(options, streams, (store) => store.engine), warnings: [] };
  const named = model === undefined ? undefined : findModel(model);
  const reading = named && systemOf(named).importer;
  if (reading && pve) throw usageError(`--pve has no meaning for --model ${model}`);
  const asked = pve && RELEASES[pve];
  if (config.some(isUrl)) {
    if (reading || config.length > 1) throw usageError('a URL is that of a Proxmox host, and is read alone');
    return (await import('./host.js')).readUrl(first, asked, options, streams);
  }
  for (const name of reading ? [] : config) {
    const folder = isFolder(name) && (await import('./host.js')).openFolder(name, streams);
    if (!folder) continue;
    if (config.length > 1) throw usageError(`${inputName(name)} is a host's folder, which is read alone`);
    const file = join(name, 'user.cfg');
    const bytes = within(inputName(file), folder.userCfg);
    if (!bytes) warn(streams, [`${inputName(name)}: it has no user.cfg, so the config has only root@pam`]);
    const read = await readSingleFile(file, bytes ?? NEW_HOST, options, streams).catch((error) =>
      Promise.reject(withFileName(error, file)),
    );
    return { ...read, host: folder.host, apidoc: folder.apidoc };
  }
  const files = config.flatMap(listFiles);
  if (!reading && files.length === 1 && files[0] === first) {
    return parseInput(first, streams, (bytes) => readSingleFile(first, bytes, options, streams));
  }
  const read = files.map((name) => parseInput(name, streams, (contents) => ({ name: inputName(name), contents })));
  if (reading) {
    const [exported, { importer }] = await Promise.all([Promise.all(read), reading()]);
    return importer(exported);
  }
  const listings = await Promise.all(read).catch((error) => {
    throw hasCode(error, 'invalid-file') ? withMessage(error, `${error.message}; ${SEVERAL_FILES_ADVICE}`) : error;
  });
  return (await import('./host.js')).importListings(listings, { asked, usual: release });
}

async function readSingleFile(
  file: string,
  bytes: Uint8Array,
  { pve, release = DEFAULT_MODEL }: SourceOptions,
  streams: Streams,
): Promise<Loaded> {
  const text = decodeFile(bytes);
  if (LISTING.test(text.slice(0, 1000).trimStart())) {
    const releases = { asked: pve && RELEASES[pve], usual: release };
    return (await import('./host.js')).importListings([{ name: inputName(file), contents: bytes }], releases);
  }
  if (DOCUMENT.test(text)) {
    await loadAllSystems();
    const document = (await import('../../document/parse.js')).parseDocument(bytes);
    if (pve) throw usageError('--pve is for a user.cfg; a document names its model');
    return { engine: engineFrom(document), warnings: [], document: text, file };
  }
  // Proxmox takes an empty file, but it is also what a failed copy or pipe leaves.
  if (!CONTENT.test(text)) {
    warn(streams, [`${inputName(file)}: it is empty, so the config has only ${release.superusers[0]}`]);
  }
  const model = pve ? RELEASES[pve] : release;
  const { config, warnings } = DEFAULT_SYSTEM.file.parse(text, model);
  return {
    engine: new Engine<string>(model, config),
    userCfg: text,
    file,
    warnings: [],
    lineWarnings: warnings.map(({ line, message }) => `${inputName(file)}:${line}: ${message}`),
  };
}
