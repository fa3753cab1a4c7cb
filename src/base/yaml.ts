import {
  Composer,
  type CST,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  type ParsedNode,
  Parser,
  type YAMLError,
} from 'yaml';
import { decodeFile, lineAt } from './decode.js';
import { invalidFile, PermtreeError } from './errors.js';
import { checkJson, repeatedKey, tooDeep } from './json.js';
import { LIMITS } from './limits.js';
import { printable, quote } from './quote.js';

/** What pasting leaves in a line. The library would blame some key for each of these. */
const PASTED = [
  [/^\s*```/, 'it has a Markdown fence; delete that line'],
  [/^\s*\/[/*]/, "a comment starts with '#'"],
  [/^ *\u00a0|[:-]\u00a0/, 'it has a no-break space; type an ordinary one'],
  [/^ *\t/, 'it is indented with a tab; use spaces'],
] as const;

/** The data of each document in a YAML or JSON file. A repeated key, an unknown tag or a flood of aliases is an error. */
export function parseYaml(input: string | Uint8Array): unknown[] {
  const text = decodeFile(input).replace(/\r\n?/g, '\n');
  // JSON is YAML too, but the YAML parser takes minutes for a large export.
  const json = asJson(text);
  if (json !== undefined) {
    checkJson(text);
    return [json];
  }
  const reader = new NodeReader(text);
  return Array.from(new Composer({ logLevel: 'silent', uniqueKeys: false }).compose(tokenize(text)), (document) => {
    const [problem] = [...document.errors, ...document.warnings];
    if (problem) throw syntaxError(text, problem);
    return reader.document(document.contents);
  }).filter((data) => data !== null);
}

function asJson(text: string): unknown {
  try {
    return /^\s*[{[]/.test(text) ? JSON.parse(text) : undefined;
  } catch {
    return undefined;
  }
}

function syntaxError(text: string, { pos: [at], message }: YAMLError): PermtreeError {
  const line = lineAt(text, at);
  const content = text.split('\n', line).at(-1) ?? '';
  return invalid(line, PASTED.find(([sign]) => sign.test(content))?.[1] ?? printable(message));
}

/** Checks the depth token by token, because the composer recurses and would overflow the stack. */
function* tokenize(text: string): Iterable<CST.Token> {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The stack also holds the document and a scalar.
    if (parser.stack.length > LIMITS.fileDepth + 2) throw tooDeep(lineAt(text, parser.offset - 1));
  }
  yield* parser.end();
}

/** A node's data, with the characters and the levels that it would take if its aliases were written out. */
interface Value {
  readonly data: unknown;
  readonly size: number;
  readonly levels: number;
}

/** Stands in for the library's `toJS`, which lets through cycles, floods of empty lists, and `1` beside `"1"` as keys. */
class NodeReader {
  readonly #text: string;
  readonly #anchors = new Map<string, Value>();
  /** The characters that aliases may still add. */
  #allowance: number;

  constructor(text: string) {
    this.#text = text;
    this.#allowance = 1_000_000 + 10 * text.length;
  }

  document(root: ParsedNode | null): unknown {
    this.#anchors.clear();
    return this.#read(root).data;
  }

  #read(node: ParsedNode | null): Value {
    if (node === null) return { data: null, size: 1, levels: 0 };
    if (isAlias(node)) return this.#follow(node.source, node);
    if (node.anchor) this.#anchors.delete(node.anchor);
    const value = this.#convert(node);
    if (value.levels > LIMITS.fileDepth) throw tooDeep(this.#lineOf(node));
    if (node.anchor) this.#anchors.set(node.anchor, value);
    return value;
  }

  #follow(anchor: string, alias: ParsedNode): Value {
    const value = this.#anchors.get(anchor);
    if (!value) throw invalid(this.#lineOf(alias), `the alias ${quote(`*${anchor}`)} follows no finished anchor`);
    this.#allowance -= value.size;
    if (this.#allowance >= 0) return value;
    throw new PermtreeError('limit-exceeded', `by line ${this.#lineOf(alias)}, aliases expand the file too far`);
  }

  #convert(node: ParsedNode): Value {
    if (isScalar(node)) return { data: node.value, size: 1 + node.source.length, levels: 0 };
    // These tags make a list of pairs, which are no nodes.
    if (isSeq(node) && !/:(?:omap|pairs)$/.test(node.tag ?? '')) {
      const items = node.items.map((item) => this.#read(item));
      return collection(
        items.map(({ data }) => data),
        items,
      );
    }
    if (!isMap(node)) throw invalid(this.#lineOf(node), `the tag ${quote(node.tag)} is not accepted`);
    const fields = new Map<string, unknown>();
    const parts: Value[] = [];
    for (const pair of node.items) {
      const [key, value] = [this.#read(pair.key), this.#read(pair.value)];
      if (key.levels > 0) throw invalid(this.#lineOf(pair.key), 'a key must be text, not a list or a mapping');
      if (key.data === '<<' || typeof key.data === 'symbol') {
        throw invalid(this.#lineOf(pair.key), "a merge key ('<<') is not accepted; write the fields out");
      }
      const name = String(key.data ?? '');
      if (fields.has(name)) throw repeatedKey(name, this.#lineOf(pair.key));
      fields.set(name, value.data);
      parts.push(key, value);
    }
    // Unlike assignment, this makes `__proto__` a field like any other.
    return collection(Object.fromEntries(fields), parts);
  }

  #lineOf(node: ParsedNode): number {
    return lineAt(this.#text, node.range[0]);
  }
}

function collection(data: unknown, parts: readonly Value[]): Value {
  return {
    data,
    size: parts.reduce((sum, { size }) => sum + size, 2),
    levels: 1 + parts.reduce((most, { levels }) => Math.max(most, levels), 0),
  };
}

function invalid(line: number, problem: string): PermtreeError {
  return invalidFile(`invalid YAML or JSON in line ${line}: ${problem}`);
}
