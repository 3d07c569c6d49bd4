import { diffArrays } from 'diff';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { changeFromTexts } from '../../../store/transcripts/entries/changes.js';

const lines = fc.array(fc.constantFrom(...'abcdefgh'), { minLength: 1, maxLength: 12 });

test('a change is as small as it can be, and holds both texts', () => {
  fc.assert(
    fc.property(lines, lines, (before, after) => {
      const { added, removed, diff } = changeFromTexts('file', before.join('\n'), after.join('\n'));
      const side = (other) => diff.split('\n').flatMap((line) => (line[0] === other ? [] : line.slice(1)));
      expect([side('+'), side('-')]).toEqual([before, after]);
      const fewest = diffArrays(before, after).flatMap((part) =>
        part.added || part.removed ? part.value : [],
      );
      expect(added + removed).toBe(fewest.length);
    }),
  );
});
