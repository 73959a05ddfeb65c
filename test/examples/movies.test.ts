import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readMovieFile } from '../../examples/movies/file.js';
import { output, root, tool } from '../support/programs.js';

// An invented graph in the form of the real file.
const sample = join(root, 'test/examples/tiny-movies.json');
const text = readFileSync(sample, 'utf8');

test('the example answers from a graph that plain Cypher stored, and changes only what it says', async () => {
  const printed = await output(tool('tsx'), ['examples/movies/main.ts', sample, 'Actor A', 'Actor C']);
  expect(printed).toContain('First: Pilot, Twin');
  expect(printed).toContain('With 1 co-actors: Actor B');
  expect(printed).toContain('Actor A > First > Actor B > Second > Actor C');
  expect(printed).toContain('+ Movie.title = "First (Restored)"');
  expect(printed).toContain('Every answer matches the file');
});

test.each([
  ['a missing list', '{}', 'no list named "people"'],
  ['a repeated key', text.replace('"Second"', '"First"'), 'two of its movies have the title "First"'],
  ['a dangling edge', text.replace('"to": "Second"', '"to": "Third"'), 'edges[2] has an end that is not in the file'],
])('a file with %s is refused, naming the cause', (_, content, message) => {
  const path = join(mkdtempSync(join(process.env.HOLON_TEST_FOLDER!, 'movies-')), 'movies.json');
  writeFileSync(path, content);
  expect(() => readMovieFile(path)).toThrow(message);
});
