import type { JSX } from 'preact';
import { printable } from '../../../base/quote.js';

/** A segment of a path as `shownPath` writes its text. */
const QUOTED_SEGMENT = /(?<=\/)("(?:[^"\\]|\\.)+")/;

/** Text that may hold users' names. Invisible characters are spelled out, and its direction is isolated. */
export function Name({ text }: { text: string }): JSX.Element {
  // Each quoted segment is isolated, or two that run from right to left would swap places.
  const parts = printable(text).split(QUOTED_SEGMENT);
  return (
    <bdi>
      {parts.map((part, at) =>
        at % 2 === 0 ? (
          part
        ) : (
          <bdi key={at} class="verbatim">
            {part}
          </bdi>
        ),
      )}
    </bdi>
  );
}

/** A name that wraps before a dot, a `_` or a `!`, if it must. */
export function Breakable({ text }: { text: string }): JSX.Element {
  return (
    <bdi>
      {printable(text)
        .split(/(?=[._!])/)
        .flatMap((part, at) => [<wbr key={at} />, part])}
    </bdi>
  );
}

/** A paragraph of text that may hold users' names. */
export function Paragraph({ text, class: style }: { text: string; class?: string }): JSX.Element {
  return (
    <p class={style}>
      <Name text={text} />
    </p>
  );
}
