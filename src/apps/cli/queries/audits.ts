// `lint`, `diff` and `test`.

import { open, stat } from 'node:fs/promises';
import { checkAssertions, type Outcome } from '../../../analysis/assertions.js';
import { diff } from '../../../analysis/diff.js';
import { lintWithLines } from '../../../analysis/lint/lint.js';
import { callLines } from '../../../analysis/text/calls.js';
import { diagnosisLines } from '../../../analysis/text/diagnosis.js';
import { diffLines } from '../../../analysis/text/differences.js';
import { indented, joinLines, labelled } from '../../../analysis/text/layout.js';
import { within } from '../../../base/errors.js';
import { quote } from '../../../base/quote.js';
import { isRecord } from '../../../base/shape.js';
import { Engine, type EngineView, viewOf, type Wording } from '../../../core/index.js';
import type { Finding } from '../../../system-api/finding.js';
import { systemOf } from '../../../system-api/registry.js';
import { RELEASES } from '../../../systems/table.js';
import { readContext } from '../context.js';
import { inputName, isUrl, parseInput, requireOneFromStdin } from '../input.js';
import { type Streams, usageError } from '../invocation.js';
import { readSource, type SourceOptions } from '../source.js';
import { openSpec, withSpecAdvice } from '../spec.js';
import { withOwnCredentials } from '../two-hosts.js';
import { withListedGuests } from '../undecided.js';
import { forApply, type Query } from './query.js';

/** `lint`. */
export const lintSource: Query = async (command, streams) => {
  const options = command.optsWithGlobals<SourceOptions>();
  // The parser's warnings come back as findings.
  const { engine, userCfg, document, file = '' } = await readSource({ ...options, isQuiet: true }, streams);
  const lineOf =
    document === undefined ? () => undefined : (await import('../../../document/lines.js')).createLineFinder(document);
  const findings = lintWithLines(engine, { userCfg, context: readContext(command) }, lineOf);
  return {
    isNegative: findings.length > 0,
    fixCommands: findings.flatMap(({ fix }) => fix.commands),
    text: () => joinLines(findings.flatMap((each) => findingLines(inputName(file), each))),
    data: () => findings.map((each) => ({ ...each, fix: forApply(each.fix) })),
  };
};

function findingLines(file: string, { line, code, message, fix }: Finding): string[] {
  return [
    `${line === undefined ? '' : `${file}:${line}: `}${code}: ${message}`,
    ...labelled('  Fix: ', [fix.advice, ...fix.commands]),
  ];
}

/** `diff`. */
export const diffSources: Query = async (command, streams) => {
  const options = { ...command.optsWithGlobals<SourceOptions & { upgrade?: string }>(), needsWhole: true };
  const [before, after] = await (options.upgrade === '1' ? readForUpgrade : readBoth)(command.args, options, streams);
  const result = diff(before, after, readContext(command));
  const lines = diffLines(result, combineWording(before, after));
  return { isNegative: lines.length > 0, text: () => joinLines(lines), data: () => result };
};

/** Names come from the new engine, or from the old one for what was removed. */
function combineWording(before: Engine, after: Engine): Wording {
  const [old, fresh] = [viewOf(before).wording, viewOf(after).wording];
  const either =
    (kind: 'subject' | 'path') =>
    (name: string): string =>
      (fresh[kind](name) === name ? old : fresh)[kind](name);
  return {
    ...fresh,
    subject: either('subject'),
    path: either('path'),
    policy: (id) => fresh.policy(id) ?? old.policy(id),
  };
}

async function readBoth(names: readonly string[], options: SourceOptions, streams: Streams): Promise<[Engine, Engine]> {
  const [first, second] = names;
  if (first === undefined)
    throw usageError('name the old and the new; or the new alone, to compare --config or the store with it');
  if (second !== undefined && (options.config || options.store))
    throw usageError('with two to compare, leave out --config and --store');
  requireOneFromStdin([...names, ...(options.config ?? [])]);
  const [old, fresh] = withOwnCredentials(
    second === undefined ? options : await sourceNamed(first, options),
    await sourceNamed(second ?? first, options),
    streams,
  );
  const { engine } = await readSource(old, streams);
  const release = systemOf(engine.model).file && engine.model;
  return [engine, (await readSource({ ...fresh, release }, streams)).engine];
}

/** PVE 9 drops from custom roles the privileges that it no longer has. */
async function readForUpgrade(
  names: readonly string[],
  options: SourceOptions,
  streams: Streams,
): Promise<[Engine, Engine]> {
  const [first, second] = names;
  if (options.pve) throw usageError('--upgrade sets the releases, so leave out --pve');
  const only = first === undefined ? options : await sourceNamed(first, options);
  const [old, fresh] =
    second === undefined ? [only] : withOwnCredentials(only, await sourceNamed(second, options), streams);
  const { engine } = await readSource({ ...old, release: RELEASES[8] }, streams);
  if (engine.model !== RELEASES[8])
    throw usageError(`--upgrade starts from PVE 8, but this has the model ${quote(engine.model.name)}`);
  if (fresh) return [engine, (await readSource(fresh, streams)).engine];
  const config = engine.toConfig();
  const known: readonly string[] = RELEASES[9].privileges;
  const roles = config.roles.map(({ id, privileges }) => ({
    id,
    privileges: privileges.filter((each) => known.includes(each)),
  }));
  return [engine, new Engine<string>(RELEASES[9], { ...config, roles })];
}

/** A name may be a store, or anything that `--config` takes. */
async function sourceNamed(name: string, options: SourceOptions): Promise<SourceOptions> {
  const stats = await stat(name).catch(() => undefined);
  if ((name.includes('://') && !isUrl(name)) || (stats?.isFile() && (await isSqlite(name))))
    return { ...options, config: undefined, store: name };
  return { ...options, store: undefined, config: [name] };
}

async function isSqlite(file: string): Promise<boolean> {
  const handle = await open(file).catch(() => undefined);
  const start = await handle?.read(Buffer.alloc(16), 0, 16, 0).finally(() => handle.close());
  return start?.buffer.toString('latin1') === 'SQLite format 3\0';
}

/** `test`. */
export const testSource: Query = async (command, streams) => {
  const [file = ''] = command.args;
  const source = await readSource(command.optsWithGlobals(), streams, file);
  const { parseYaml } = await import('../../../base/yaml.js');
  const [first, ...more] = await parseInput(file, streams, parseYaml);
  const documents = [first, ...more];
  // Only a call needs the host's guests and endpoints.
  const facts = documents.some(hasCalls) ? source : undefined;
  const spec = await openSpec(command, source.engine.model, streams, facts);
  const host = await withListedGuests(source, await facts?.host?.());
  const options = { ...source, spec, host, context: readContext(command) };
  const outcomes = within(inputName(file), () =>
    withSpecAdvice(command, () => documents.flatMap((document) => checkAssertions(source.engine, document, options))),
  );
  const failed = outcomes.filter(({ passed }) => !passed).length;
  const text = (): string =>
    joinLines([
      ...outcomes.flatMap((each) => outcomeLines(each, viewOf(source.engine))),
      `${outcomes.length - failed} passed, ${failed} failed`,
    ]);
  const fixCommands = outcomes.flatMap(({ explanations }) => explanations.flatMap(({ fix }) => fix?.commands ?? []));
  return { isNegative: failed > 0, fixCommands, text, data: () => outcomes };
};

function hasCalls(document: unknown): boolean {
  const list = isRecord(document) ? document.tests : document;
  return Array.isArray(list) && list.some((each) => isRecord(each) && ('calls' in each || 'cannot-call' in each));
}

function outcomeLines({ test, claim, passed, explanations }: Outcome, { model, wording }: EngineView): string[] {
  if (passed) return [];
  const lines = explanations.flatMap((each) => [
    '',
    ...('verdict' in each ? callLines(each, model) : diagnosisLines(each, wording)),
  ]);
  return [`FAIL ${test}: ${claim}`, ...indented(lines, '     '), ''];
}
