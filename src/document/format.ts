import { stringify } from 'yaml';
import { type Config, type Model, SECTION_NAMES } from '../core/index.js';
import { describeModel } from '../system-api/description.js';
import type { SavedWorld } from '../system-api/saved-world.js';

/** The document that `parseDocument` reads back. A record in JSON has one line, so that a diff shows what changed. */
export function formatDocument(model: Model, config: Config, format: 'json' | 'yaml', kept?: SavedWorld): string {
  const head = { version: 1, model: describeModel(model) };
  if (format === 'yaml') {
    // Other programs' parsers follow YAML 1.1, where a bare `no` is false.
    return stringify(
      { ...head, ...kept, ...config },
      { lineWidth: 0, aliasDuplicateObjects: false, compat: 'yaml-1.1' },
    );
  }
  const sections = Object.fromEntries(SECTION_NAMES.map((name) => [name, config[name]]));
  const { world, additions } = kept ?? {};
  const members = [
    ...Object.entries(head).map(([name, value]) => `  "${name}": ${JSON.stringify(value)}`),
    ...(world ? [`  "world": {\n${formatMembers(world, '    ').join(',\n')}\n  }`] : []),
    ...formatMembers({ additions, ...sections }, '  '),
  ];
  return `{\n${members.join(',\n')}\n}\n`;
}

function formatMembers(object: object, indent: string): string[] {
  const formatValue = (value: unknown): string =>
    Array.isArray(value) && value.length > 0
      ? `[${value.map((record) => `\n${indent}  ${JSON.stringify(record)}`).join(',')}\n${indent}]`
      : JSON.stringify(value);
  return Object.entries(object).flatMap(([name, value]) =>
    value === undefined ? [] : `${indent}${JSON.stringify(name)}: ${formatValue(value)}`,
  );
}
