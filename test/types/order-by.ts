import { some } from './expect.js';
import { User } from './models.js';

export function aSortKeyIsOneValueWithAnOrder() {
  User.findAll({ orderBy: { 'address.country.name': 'desc', id: 'asc', 'mentor.$edge.since': 'asc' } });
  User.findAll({ orderBy: [{ 'allBooks.$count': 'desc' }, { 'mentor.friends.$count': some<'asc' | 'desc'>() }] });
  User.findAll({ orderBy: { [some<string>()]: 'asc' } });
  User.query()
    .orderBy({ joined: 'asc' })
    .orderBy([{ active: 'desc' }]);
  // @ts-expect-error no such field
  User.findAll({ orderBy: { 'address.zpi': 'asc' } });
  // @ts-expect-error in a list
  User.findAll({ orderBy: [{ name: 'asc' }, { nmae: 'asc' }] });
  // @ts-expect-error no such direction
  User.findAll({ orderBy: { name: 'up' } });
  // @ts-expect-error through a list
  User.findAll({ orderBy: { 'allBooks.name': 'asc' } });
  // @ts-expect-error a count through a list
  User.findAll({ orderBy: { 'friends.allBooks.$count': 'asc' } });
  // @ts-expect-error through a recursive step
  User.findAll({ orderBy: { 'mentor+.name': 'asc' } });
  // @ts-expect-error a relation
  User.findAll({ orderBy: { address: 'asc' } });
  // @ts-expect-error a list of values
  User.findAll({ orderBy: { tags: 'asc' } });
  // @ts-expect-error a point
  User.findAll({ orderBy: { 'address.place': 'asc' } });
  // @ts-expect-error not an object
  User.findAll({ orderBy: 'name' });
  // @ts-expect-error in a chain
  User.query().orderBy({ nmae: 'asc' });
}
