import { Entity, type Loaded, load, type OrderBy, type Rel, scoreOf, type Where } from 'holon-ogm';
import { accepts, some, typeOf } from './expect.js';
import { Book, User } from './models.js';

declare class Decimal {
  readonly digits: string;
  plus(other: Decimal): Decimal;
}

declare class Seller extends Entity {
  offers: Offer[];
}

declare class Offer extends Entity {
  price: Decimal | null;
  steps: Decimal[];
  sellers: Rel<Seller>[];
}

const [price, near] = [some<Decimal>(), { longitude: 10, latitude: 60 }];

export async function aConvertedFieldTakesAndGivesItsOwnClass() {
  Offer.findAll({ where: { price, steps: { between: [price, price] } }, orderBy: { price: 'desc' } });
  accepts<Where<Seller>>({ 'offers.price': { gt: price } });
  typeOf(await Offer.select(['price', 'steps'])).is<{ price: Decimal | null; steps: Decimal[] }[]>();
  typeOf(await Offer.sum('price')).is<Decimal>();
  typeOf(await Offer.avg('price')).is<Decimal | null>();
  typeOf(await Offer.max('steps')).is<Decimal | null>();
  // @ts-expect-error the stored form
  Offer.findAll({ where: { price: { gt: '1.50' } } });
}

export function placesAndCase() {
  User.findAll({ where: { 'address.place': { near, within: 5000 } }, orderBy: { 'address.place': { near } } });
  User.findAll({ orderBy: [{ name: { direction: 'desc', ignoreCase: true } }, { age: { direction: 'asc' } }] });
  accepts<OrderBy<User>>({ name: { ignoreCase: true }, 'address.place': { near, direction: 'desc' } });
  // @ts-expect-error not a point
  User.findAll({ where: { name: { near, within: 1 } } });
  // @ts-expect-error not a distance
  User.findAll({ where: { 'address.place': { near, within: '5 km' } } });
  // @ts-expect-error not text
  User.findAll({ orderBy: { age: { ignoreCase: true } } });
  // @ts-expect-error not a point
  User.findAll({ orderBy: { name: { near } } });
}

export async function searches() {
  const vector = { field: 'embedding', vector: [1, 2], approximate: true, minScore: 0.5 } as const;
  const [book] = await Book.findAll({ search: [vector, { index: 'words', text: 'x' }], minScore: 0.01, depth: 0 });
  typeOf(scoreOf(book)).is<number>();
  // @ts-expect-error in a list, a field that holds no vector
  Book.findAll({ search: [{ field: 'name', vector: [1] }] });
}

export async function aLazyPropertyIsNamedLikeARelation() {
  const user = await User.findOneOrFail({ include: ['photo', 'allBooks.embedding'] });
  typeOf(user.allBooks[0].embedding).is<number[]>();
  await load([await user.load('settings')], { 'address.place': true });
  // @ts-expect-error an id is always loaded
  user.load('id');
  // @ts-expect-error it takes no options
  user.load({ photo: { limit: 1 } });
}

export function aLoadedListOfParentsCanBeChanged(offer: Loaded<Offer, 'sellers'>, seller: Seller) {
  offer.sellers.push(seller);
  offer.sellers.splice(0, 1, seller);
  offer.sellers = offer.sellers.filter(({ id }) => id !== seller.id);
}
