// Regular expressions that match in linear time. Their engine is as large as the rest of the core, so it is handed in.

import { PermtreeError } from './errors.js';
import { printable } from './quote.js';

/** A compiled expression. It matches whole texts only. */
export interface Regex {
  matches(text: string): boolean;
}

/** What compiles RE2's syntax. */
export interface RegexEngine {
  compile(source: string): Regex;
}

let loadEngine = (): RegexEngine => {
  throw new PermtreeError(
    'invalid-policy',
    "a bundle leaves out regular expressions unless it asks for them: add `import 'permtree/regex'` to the program",
  );
};

/** Says where the engine comes from. `load` is not called until an expression is compiled. */
export function provideRegexEngine(load: () => RegexEngine): void {
  loadEngine = load;
}

/** The compiled expression, or what is wrong with `source`. Throws if the program has no engine. */
export function compileRegex(source: string): Regex | string {
  const engine = loadEngine();
  try {
    return engine.compile(source);
  } catch (error) {
    return printable((error as Error).message);
  }
}
