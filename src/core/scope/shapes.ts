// A shape is a glob for some of a model's valid paths, in which `%` is a number in plain decimal and `#` a hex digit.

export const HEX_DIGIT = '[0-9a-f]';

const SOURCES: Readonly<Record<string, string>> = {
  '/**': '(/[^/]+)*',
  '*': '[^/]*',
  '.': '[.]',
  '%': '(0|[1-9][0-9]*)',
  '#': HEX_DIGIT,
};

/** The source of a regular expression, for JavaScript and PostgreSQL alike, for what fits any of these globs or shapes. */
export function sourceOf(shapes: readonly string[]): string {
  return `^(${shapes.join('|').replace(/\/\*\*|[*.%#]/g, (sign) => SOURCES[sign] as string)})$`;
}
