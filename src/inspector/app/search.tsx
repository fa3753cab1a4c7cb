import type { JSX } from 'preact';
import { useId, useMemo, useRef, useState } from 'preact/hooks';
import { Name } from './name.js';
import type { Outline } from './outline.js';
import { hrefTo, type Selection } from './selection.js';
import { useWording } from './voice.js';

const MOST_SUGGESTED = 8;

/** A segment's text is shown in quotes, which need not be typed. */
const folded = (text: string): string => text.toLowerCase().replaceAll('"', '');

interface SearchProps {
  readonly label: string;
  readonly placeholder: string;
  readonly names: Iterable<string>;
  readonly describe?: (name: string) => string;
  /** How a name is shown and matched, if not as it is. */
  readonly textOf?: (name: string) => string;
  /** Enter takes the first match. With this, it takes a whole path, or a text without a match, as typed. */
  readonly takesAny?: boolean;
  readonly selectionOf: (name: string) => Selection;
}

export function Search({
  label,
  placeholder,
  names,
  describe,
  textOf = (name) => name,
  takesAny,
  selectionOf,
}: SearchProps): JSX.Element {
  const [text, setText] = useState('');
  const id = useId();
  const input = useRef<HTMLInputElement>(null);
  const matches = (typed: string): string[] => {
    const wanted = folded(typed.trim());
    const found =
      wanted === ''
        ? []
        : [...names].filter((name) => folded(`${textOf(name)} ${describe?.(name) ?? ''}`).includes(wanted));
    const starts = (name: string): number => Number(folded(textOf(name)).startsWith(wanted));
    return found.sort((a, b) => starts(b) - starts(a) || a.length - b.length);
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
                <Name text={textOf(name)} />{' '}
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

/** It also takes a path that the config does not name. */
export function PathSearch({ label, outline }: { label: string; outline: Outline }): JSX.Element {
  return (
    <Search
      label={label}
      placeholder={outline.objects ? 'Search by name or type' : 'Any path'}
      takesAny
      names={outline.paths}
      describe={(path) =>
        [outline.objects?.get(path)].flatMap((object) => (object ? [object.type, object.name] : [])).join(' ')
      }
      textOf={useWording().path}
      selectionOf={(path) => ({ path })}
    />
  );
}
