import { isMap, isSeq, LineCounter, parseDocument } from 'yaml';
import { normalForm } from '../core/index.js';

interface Target {
  readonly subject?: string;
  readonly path?: string;
  readonly role?: string;
  readonly group?: string;
}

/** Finds the line of an entry, an account or a group in a permtree document. The text is parsed on the first call. */
export function createLineFinder(text: string): (target: Target) => number | undefined {
  let lines: Map<string, number> | undefined;
  return ({ subject, path, role, group }) => {
    lines ??= indexLines(text);
    return (
      lines.get(`groups ${group}`) ??
      lines.get(`${path} ${subject} ${role}`) ??
      lines.get(`tokens ${subject}`) ??
      lines.get(`users ${subject}`)
    );
  };
}

function indexLines(text: string): Map<string, number> {
  const lineCounter = new LineCounter();
  const document = parseDocument(text.replace(/\r\n?/g, '\n'), { lineCounter, uniqueKeys: false });
  const lines = new Map<string, number>();
  for (const section of ['users', 'tokens', 'groups', 'entries']) {
    const list = document.get(section);
    for (const record of isSeq(list) ? list.items.filter(isMap) : []) {
      const [id, path, subject, role] = ['id', 'path', 'subject', 'role'].map((field) => record.get(field));
      const key = section === 'entries' ? `${normalForm(`${path}`)} ${subject} ${role}` : `${section} ${id}`;
      lines.set(key, lineCounter.linePos(record.range?.[0] ?? 0).line);
    }
  }
  return lines;
}
