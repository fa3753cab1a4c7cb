import type { JSX } from 'preact';
import { printable } from '../../base/quote.js';

/** Users' text. Invisible characters are spelled out, and its direction cannot leak into ours. */
export function Name({ text }: { text: string }): JSX.Element {
  return <bdi>{printable(text)}</bdi>;
}

/** A name that wraps before a dot or a `!`, if it must. */
export function Breakable({ text }: { text: string }): JSX.Element {
  return (
    <bdi>
      {printable(text)
        .split(/(?=[.!])/)
        .flatMap((part, at) => [<wbr key={at} />, part])}
    </bdi>
  );
}
