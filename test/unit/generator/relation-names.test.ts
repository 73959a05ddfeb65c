import { expect, test } from 'vitest';
import { childNames, parentNames } from '../../../src/tools/introspection/relation-names.js';

test.each([
  ['Customer PURCHASED Order', true, 'orders', 'customers'],
  ['Order ORDERS Product', true, 'products', 'orders'],
  ['Product PART_OF Category', true, 'categories', 'products'],
  ['Person ACTED_IN Movie', true, 'movies', 'actors'],
  ['Person MEMBER_OF Club', true, 'clubs', 'members'],
  ['Club HAS Person', true, 'people', 'clubs'],
  ['User HAS_ADDRESS Address', true, 'addresses', 'users'],
  ['User ALL_BOOKS Book', true, 'allBooks', 'users'],
  ['Book WRITTEN_BY Person', true, 'writtenBy', 'books'],
  ['Person WROTE Movie', false, 'wrote', 'writers'],
  ['Person KNOWS Person', false, 'knows', 'knownBy'],
  ['User LIKES Post', false, 'likes', 'likedBy'],
  ['Employee REPORTS_TO Employee', false, 'reportsTo', 'reports'],
  ['Employee MENTOR Employee', false, 'mentor', 'mentorOf'],
])('the fields for %s are named as a person would name them', (edge, only, child, parent) => {
  const [from, type, to] = edge.split(' ');
  const ends = { parent: from, type, child: to, only, varied: false };
  expect([childNames(ends, true)[0], parentNames(ends, child, true)[0]]).toEqual([child, parent]);
});
