// A file may hold the output of several commands, as a loop or a copy from a terminal leaves it.

import { invalidFile, within } from '../../../../base/errors.js';
import { parseJson } from '../../../../base/json.js';
import { readBoxed, readPlain, TOP } from './tables.js';

/** What surrounds pasted output: a command, a bare prompt, a comment or a Markdown fence. */
const PROMPT = /^(?:\S*[#$] )?(?:sudo )?(?:pveum|pvesh) |^\S*[#$]$|^#|^```/;
const PLAIN = /^(?:(?:userid|groupid|roleid|poolid|path|key) +[a-z]|\/\S* +\S+ +(?:user|group|token) )/;

/** Each JSON value and table in `text`. */
export function parseOutputs(text: string): unknown[] {
  const lines = text.split(/\r\n?|\n/).map((line) => line.trimEnd());
  const outputs: unknown[] = [];
  for (let start = 0, end = 1; start < lines.length; start = end, end++) {
    const first = lines[start]?.trimStart() ?? '';
    if (first === '' || PROMPT.test(first)) continue;
    const takeWhile = (belongs: (line: string) => boolean): string[] => {
      while (end < lines.length && belongs(lines[end] ?? '')) end++;
      return lines.slice(start, end);
    };
    const read = (): unknown => {
      if (/^[[{]/.test(first)) {
        let depth = depthChange(first);
        const isOpen = (line: string): boolean => {
          if (depth <= 0) return false;
          depth += depthChange(line);
          return true;
        };
        return parseJson(takeWhile(isOpen).join('\n'));
      }
      if (TOP.test(first)) {
        // Without the box characters, a table's top is told from a rule only by the rule before it.
        const isNext = (line: string): boolean => TOP.test(line) && /^[└+]/.test(lines[end - 1]?.trimStart() ?? '');
        const isPart = (line: string): boolean => !PROMPT.test(line) && !/^[[{]/.test(line) && !isNext(line);
        return readBoxed(
          takeWhile((line) => isPart(line.trimStart()))
            .map((line) => line.trim())
            .filter(Boolean),
        );
      }
      if (PLAIN.test(lines[start] ?? '')) {
        const isPart = (line: string): boolean => !PROMPT.test(line) && (line.startsWith('/') || !PLAIN.test(line));
        return readPlain(takeWhile(isPart).filter(Boolean));
      }
      throw invalidFile(
        "expected the JSON or a table, with its header, of `pveum ... list` or `pvesh get`. A user.cfg or a document is read alone, and another system's export needs --model",
      );
    };
    outputs.push(within(`from line ${start + 1}`, read));
  }
  return outputs;
}

/** How many more brackets a line of JSON opens than it closes. No string spans lines. */
function depthChange(line: string): number {
  let [change, inString] = [0, false];
  for (let at = 0; at < line.length; at++) {
    const character = line[at];
    if (character === '"') inString = !inString;
    else if (inString) at += Number(character === '\\');
    else if (character === '[' || character === '{') change++;
    else if (character === ']' || character === '}') change--;
  }
  return change;
}
