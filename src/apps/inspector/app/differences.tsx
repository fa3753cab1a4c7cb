import type { JSX } from 'preact';
import type { Difference } from '../../../analysis/compare/comparison.js';
import { describePlace, visibleDifferences } from '../../../analysis/text/differences.js';
import { Name } from './name.js';
import { Paged } from './paged.js';
import { PrivilegeList } from './privilege-list.js';
import { Subjects } from './subjects.js';
import { useWording } from './wording.js';

/** Who gains and loses what, as cards. */
export function Differences({ differences }: { differences: readonly Difference[] }): JSX.Element {
  const wording = useWording();
  const describeBriefly = (place: Difference['places'][number]): string =>
    place.except.length > 10
      ? `${describePlace({ ...place, except: [] }, wording)} (except ${place.except.length} paths)`
      : describePlace(place, wording);
  return (
    <Paged items={visibleDifferences(differences, wording)} size={25} class="cards">
      {({ subjects, gains, loses, places }) => (
        <>
          <Subjects
            names={subjects}
            toSelection={(subject) => ({ view: undefined, subject, path: places[0]?.path, privilege: undefined })}
          />
          <Paged items={places} size={10} class="inline quiet">
            {(place) => <Name text={`on ${describeBriefly(place)}`} />}
          </Paged>
          {gains.length > 0 && (
            <PrivilegeList names={gains}>
              <b class="yes">+ gains</b>
            </PrivilegeList>
          )}
          {loses.length > 0 && (
            <PrivilegeList names={loses}>
              <b class="no">− loses</b>
            </PrivilegeList>
          )}
        </>
      )}
    </Paged>
  );
}
