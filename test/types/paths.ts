import { type GraphPath, shortestPath, shortestPaths } from 'holon-ogm';
import { accepts, some, typeOf } from './expect.js';
import { Admin, type Book, User } from './models.js';

const [ann, bob] = [some<User>(), some<User>()];

export async function aViaLeadsBackToItsModel() {
  shortestPath(ann, bob, { via: 'friends', maxLength: 3, where: { active: true }, include: ['address'] });
  shortestPaths(ann, bob, {
    via: ['mentor', 'allBooks.readers'],
    where: 'this.age > :age',
    params: { age: 3 },
    limit: 2,
  });
  shortestPath(new Admin(), bob, { via: 'friends' });
  shortestPath(await User.findOneOrFail({ depth: 0 }), bob, { via: some<string>() });
  // @ts-expect-error it ends at a book
  shortestPath(ann, bob, { via: 'allBooks' });
  // @ts-expect-error in a list
  shortestPath(ann, bob, { via: ['friends', 'address.country'] });
  // @ts-expect-error no such field
  shortestPath(ann, bob, { via: 'allBooks.reader' });
  // @ts-expect-error a value
  shortestPath(ann, bob, { via: 'friends.name' });
  // @ts-expect-error a recursive step
  shortestPath(ann, bob, { via: 'friends+' });
  // @ts-expect-error no via
  shortestPath(ann, bob, { maxLength: 2 });
  // @ts-expect-error another model
  shortestPath(ann, some<Book>(), { via: 'allBooks.readers' });
  // @ts-expect-error a wrong filter
  shortestPath(ann, bob, { via: 'friends', where: { age: 'old' } });
  // @ts-expect-error one path has no limit
  shortestPath(ann, bob, { via: 'friends', limit: 2 });
}

export async function aPathHasTheTypesOfItsVia() {
  const [path] = await shortestPaths(ann, bob, { via: 'borrowed.author' });
  typeOf(path.objects).is<(User | Book)[]>();
  typeOf(path.edges[0].field).is<'borrowed' | 'author'>();
  for (const edge of path.edges) if (edge.field === 'borrowed') typeOf(edge.properties.weeks).is<number>();
  accepts<GraphPath<User | Book>>(path);
}

export async function aGroupRepeats() {
  User.findAll({ where: { '(allBooks.readers){1,2}.name': 'ann', 'mentor.(allBooks.author)+': { some: { age: 3 } } } });
  User.findAll({ where: "(this.(allBooks.readers){1, 2}.name = 'ann') AND this.mentor.(allBooks.author)*.$count>1" });
  const [row] = await User.select(['(allBooks.readers)+.name', '(allBooks.readers)+.$count']);
  typeOf(row).is<{ '(allBooks.readers)+.name': string[]; '(allBooks.readers)+.$count': number }>();
  // @ts-expect-error it does not lead back
  User.findAll({ where: { '(address.country)+.name': 'x' } });
  // @ts-expect-error no such field after it
  User.findAll({ where: "this.(allBooks.readers){2}.nmae = 'ann'" });
  // @ts-expect-error no such field in it
  User.findAll({ where: { '(allBooks.reader)+.name': 'ann' } });
  // @ts-expect-error it must say how often
  User.findAll({ where: { '(allBooks.readers).name': 'ann' } });
  // @ts-expect-error a wrong value
  User.findAll({ where: { '(allBooks.readers)+.age': 'old' } });
}
