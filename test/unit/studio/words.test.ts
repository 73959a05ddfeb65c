import { Entity, Model, Property } from 'holon-ogm';
import { expect, test } from 'vitest';
import { schemaOf } from '../../../decorators/resolve.js';
import { wordsIn } from '../../../src/tools/studio/data/words.js';

@Model()
class Tea extends Entity {
  @Property('string') name!: string;
}

test.each([
  ['chai', ['chai']],
  ["  O'Brien's (best)  ", ["O'Brien's", '(best)']],
  ['this and not that', ['this', 'and', 'not', 'that']],
  ['name in lights', ['name', 'in', 'lights']],
  ['"green tea" e=mc2', ['green tea', 'e=mc2']],
  ['"this.name"', ['this.name']],
  ['', []],
])('%j is words', (query, words) => {
  expect(wordsIn(schemaOf(Tea), query)).toEqual(words);
});

test.each(["this.name = 'a'", "NOT(THIS.nmae LIKE 'a')", "'a' IN this.tags", "name = 'a'", "name ilike 'a%'", 'id>3'])(
  '%j is meant as a filter',
  (query) => {
    expect(wordsIn(schemaOf(Tea), query)).toBeNull();
  },
);
