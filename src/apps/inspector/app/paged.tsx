import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';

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
