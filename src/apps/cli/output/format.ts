// The options for output, with the layouts that `pveum` prints.

import { type Command, Option } from 'commander';
import type { Streams } from '../invocation.js';
import { flagOption } from '../options.js';
import type { TableStyle } from './table.js';

const FORMATS = ['text', 'json', 'json-pretty', 'yaml'] as const;
type Format = (typeof FORMATS)[number];

/** Adds `--output-format` and `--quiet`. */
export function addFormatOption(command: Command): Command {
  return command
    .addOption(new Option('--output-format <format>', 'how to print').choices(FORMATS).default('text'))
    .addOption(flagOption('quiet', 'print no result; warnings, errors and the exit status stay'));
}

/** For a command whose text is a table. */
export function addTableOptions(command: Command): Command {
  return addFormatOption(command)
    .addOption(flagOption('noborder', 'draw no lines'))
    .addOption(flagOption('noheader', 'leave out the titles'))
    .addOption(flagOption('human-readable', 'taken as in pveum; the output is the same either way'));
}

/** The style that `--noborder` and `--noheader` ask for. */
export function tableStyle(command: Command): TableStyle {
  const { noborder, noheader } = command.opts<Record<string, string | undefined>>();
  return { noborder: noborder === '1', noheader: noheader === '1' };
}

/** A command's result in its two forms. Only the one that is printed is built. */
export interface Printable {
  readonly text: () => string | Promise<string>;
  readonly data: () => unknown;
}

/** Prints `answer` in the format that the command's options ask for. */
export async function print(command: Command, streams: Streams, answer: Printable): Promise<void> {
  const { outputFormat, quiet } = command.opts<{ outputFormat: Format; quiet?: string }>();
  if (quiet === '1') return;
  const output = await (outputFormat === 'text' ? answer.text() : formatData(outputFormat, answer.data()));
  streams.stdout.write(output);
}

async function formatData(format: Exclude<Format, 'text'>, data: unknown): Promise<string> {
  switch (format) {
    case 'json':
      return `${JSON.stringify(data)}\n`;
    case 'json-pretty':
      return `${JSON.stringify(data, null, 3).replace(/^( *"(?:[^"\\]|\\.)*"): /gm, '$1 : ')}\n`;
    case 'yaml': {
      const { stringify } = await import('yaml');
      const body = stringify(data, { indentSeq: false, lineWidth: 0, aliasDuplicateObjects: false });
      return `---${/^(?:\{\}|\[\])\n$/.test(body) ? ' ' : '\n'}${body}`;
    }
  }
}
