import { expect, test } from 'vitest';
import { typeErrors } from '../support/programs.js';

test('test/types compiles, and each line that it marks as an error is one', async () => {
  expect(await typeErrors('tsconfig.types.json')).toEqual([]);
});
