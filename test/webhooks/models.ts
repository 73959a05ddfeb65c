import { Child, Entity, Model, Property } from 'holon-ogm';

@Model(true)
export class Product extends Entity {
  @Property('string') name!: string;
}

@Model({ persistent: false, keepId: true })
export class Line extends Entity {
  @Property('integer') amount!: number;
  @Property('string', { hidden: true }) cost!: string;
  @Child(() => Product) product!: Product;
}

@Model(false)
export class Card extends Entity {
  @Property('string') digits!: string;
}

@Model({ persistent: false, webhooks: false })
export class Visit extends Entity {
  @Property('string') page!: string;
}

@Model(true)
export class Order extends Entity {
  @Property('string') state!: string;
  @Property('integer') rank!: number;
  @Property('string', { hidden: true }) pin!: string;
  @Child(() => [Line]) lines!: Line[];
  @Child(() => Card, { hidden: true }) card!: Card;
  @Child(() => [Visit]) visits!: Visit[];
}

@Model({ webhooks: ['remove'] })
export class Draft extends Order {}
