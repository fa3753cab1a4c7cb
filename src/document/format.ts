import { stringify } from 'yaml';
import type { Config } from '../engine/config.js';
import { SECTION_NAMES } from '../engine/load.js';
import type { Model } from '../engine/model.js';
import { describeModel } from '../models/description.js';

/** The document that `parseDocument` reads back. A record in JSON has one line, so that a diff shows what changed. */
export function formatDocument(model: Model, config: Config, format: 'json' | 'yaml'): string {
  const head = { version: 1, model: describeModel(model) };
  if (format === 'yaml') {
    // Other programs' parsers follow YAML 1.1, where a bare `no` is false.
    return stringify({ ...head, ...config }, { lineWidth: 0, aliasDuplicateObjects: false, compat: 'yaml-1.1' });
  }
  const sections = SECTION_NAMES.map((name) => {
    const records = config[name].map((record) => `\n    ${JSON.stringify(record)}`);
    return `  "${name}": [${records.join(',')}${records.length > 0 ? '\n  ' : ''}]`;
  });
  return `{\n  "version": ${head.version},\n  "model": ${JSON.stringify(head.model)},\n${sections.join(',\n')}\n}\n`;
}
