import type { JSX } from 'preact';
import type { Difference } from '../../analysis/compare/comparison.js';
import { describePlace } from '../../analysis/text/differences.js';
import { Name } from './name.js';
import { Paged } from './paged.js';
import { Subjects } from './subjects.js';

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
            {(place) => (
              <Name
                text={`on ${describePlace({ ...place, except: place.except.length > 10 ? [`${place.except.length} paths`] : place.except })}`}
              />
            )}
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
