// The small pieces that several views use.

import type { ComponentChildren, JSX } from 'preact';
import { useId, useMemo, useRef, useState } from 'preact/hooks';
import type { Difference } from '../../analysis/compare/comparison.js';
import { describePlace } from '../../analysis/text/differences.js';
import { PermtreeError } from '../../base/errors.js';
import { printable } from '../../base/quote.js';
import { hrefTo, type Selection } from './selection.js';

const MOST_SUGGESTED = 8;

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

export function Problem({ message }: { message: string | undefined }): JSX.Element | null {
  return message ? (
    <p role="alert" class="problem">
      {message}
    </p>
  ) : null;
}

/** The value of `step`, or the message of the error of ours that it throws. */
export function attempt<T>(step: () => T): { value?: T; problem?: string } {
  try {
    return { value: step() };
  } catch (error) {
    if (error instanceof PermtreeError) return { problem: error.message };
    throw error;
  }
}

interface PagedProps<T> {
  readonly items: readonly T[];
  readonly size: number;
  readonly class?: string;
  readonly children: (item: T) => ComponentChildren;
}

/** A list that draws `size` items at a time. */
export function Paged<T>({ items, size, class: style, children }: PagedProps<T>): JSX.Element {
  const [count, setCount] = useState(size);
  const left = items.length - count;
  return (
    <ul class={style}>
      {items.slice(0, count).map((item, at) => (
        <li key={typeof item === 'string' ? item : at}>{children(item)}</li>
      ))}
      {left > 0 && (
        <li class="more">
          <button type="button" onClick={() => setCount(count + size)}>
            Show {left > size ? `${size} more of ${left.toLocaleString('en')}` : `${left} more`}
          </button>
        </li>
      )}
    </ul>
  );
}

interface SearchProps {
  readonly label: string;
  readonly placeholder: string;
  readonly names: Iterable<string>;
  readonly describe?: (name: string) => string;
  /** Enter takes the first match. With this, it takes a whole path, or a text without a match, as typed. */
  readonly takesAny?: boolean;
  readonly selectionOf: (name: string) => Selection;
}

export function Search({ label, placeholder, names, describe, takesAny, selectionOf }: SearchProps): JSX.Element {
  const [text, setText] = useState('');
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const matches = (typed: string): string[] => {
    const wanted = typed.trim().toLowerCase();
    const found =
      wanted === ''
        ? []
        : [...names].filter((name) => `${name} ${describe?.(name) ?? ''}`.toLowerCase().includes(wanted));
    return found.sort(
      (a, b) =>
        Number(b.toLowerCase().startsWith(wanted)) - Number(a.toLowerCase().startsWith(wanted)) || a.length - b.length,
    );
  };
  const found = useMemo(() => matches(text), [text, names]);
  const done = (): void => {
    setText('');
    input.current?.focus();
  };
  const submit = (event: Event): void => {
    event.preventDefault();
    const typed = input.current?.value.trim() ?? '';
    const name = takesAny && typed.startsWith('/') ? typed : (matches(typed)[0] ?? (takesAny && typed));
    if (!name) return;
    location.hash = hrefTo(selectionOf(name));
    done();
  };
  return (
    <form class="search" onSubmit={submit}>
      <label for={id}>{label}</label>
      <input
        id={id}
        ref={input}
        type="search"
        autocomplete="off"
        placeholder={placeholder}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
      />
      {text.trim() !== '' && (
        <ul class="matches">
          {found.slice(0, MOST_SUGGESTED).map((name) => (
            <li key={name}>
              <a class="match" href={hrefTo(selectionOf(name))} onClick={() => setTimeout(done)}>
                <Name text={name} />{' '}
                <small>
                  <Name text={describe?.(name) ?? ''} />
                </small>
              </a>
            </li>
          ))}
          <li role="status" class="quiet">
            {found.length.toLocaleString('en')} found
          </li>
        </ul>
      )}
    </form>
  );
}

/** Shell lines, with a button that copies them. */
export function Commands({ lines }: { lines: readonly string[] }): JSX.Element | null {
  const text = lines.join('\n');
  const [copied, setCopied] = useState<string>();
  const block = useRef<HTMLPreElement>(null);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setCopied(text);
    } catch {
      // Without HTTPS there is no clipboard, so the text is selected for the keyboard.
      getSelection()?.selectAllChildren(block.current as HTMLElement);
    }
  };
  if (lines.length === 0) return null;
  return (
    <div class="commands">
      <pre ref={block}>
        {text.split(/(\s)/).map((word, at) =>
          word.startsWith('-') ? (
            <span key={at} class="option">
              {word}
            </span>
          ) : (
            word
          ),
        )}
      </pre>
      <button type="button" aria-live="polite" onClick={copy}>
        {copied === text ? 'Copied' : 'Copy'}
      </button>
    </div>
  );
}

export function Subjects({
  names,
  selectionOf,
}: {
  names: readonly string[];
  selectionOf: (name: string) => Selection;
}): JSX.Element {
  return (
    <Paged items={names} size={20} class="inline">
      {(name) => (
        <a href={hrefTo(selectionOf(name))}>
          <Name text={name} />
        </a>
      )}
    </Paged>
  );
}

export function Differences({ differences }: { differences: readonly Difference[] }): JSX.Element {
  return (
    <Paged items={differences} size={25} class="cards">
      {({ subjects, gains, loses, places }) => (
        <>
          <Subjects
            names={subjects}
            selectionOf={(subject) => ({ view: undefined, subject, path: places[0]?.path, privilege: undefined })}
          />
          <Paged items={places} size={10} class="inline quiet">
            {(place) =>
              `on ${describePlace({ ...place, except: place.except.length > 10 ? [`${place.except.length} paths`] : place.except })}`
            }
          </Paged>
          {gains.length > 0 && (
            <p>
              <b class="yes">+ gains</b> {gains.join(', ')}
            </p>
          )}
          {loses.length > 0 && (
            <p>
              <b class="no">− loses</b> {loses.join(', ')}
            </p>
          )}
        </>
      )}
    </Paged>
  );
}
