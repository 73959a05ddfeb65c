import { Child, Entity, Model, Property } from 'holon-ogm';

@Model()
class WareShelf extends Entity {
  @Property('string', { unique: true }) name!: string;
}

/** What the checks of `upsertAll` import. */
@Model()
export class Ware extends Entity {
  @Property('string', { unique: true }) sku!: string;
  @Property('string') name!: string;
  @Property('float') price!: number;
  @Property('integer') stock!: number;
  @Property('boolean') listed!: boolean;
  @Child(() => WareShelf) shelf!: WareShelf;
}

/** One row. Another `edition` has another price and stock. */
export const wareRow = (prefix: string, at: number, edition: number) => ({
  sku: `${prefix}${at}`,
  name: `Ware number ${at}`,
  price: at / 4 + edition,
  stock: (at % 50) + edition,
  listed: at % 7 > 0,
  shelf: { name: `Shelf ${at % 40}` },
});

export type WareRow = ReturnType<typeof wareRow>;
