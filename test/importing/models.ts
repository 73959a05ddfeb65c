import { Child, Edge, Entity, Model, Property, timestamps, type WithEdge } from 'holon-ogm';

@Model()
export class Category extends Entity {
  @Property('string', { unique: true, required: true }) name!: string;
  @Property('string') note!: string;
}

@Model()
export class Offer extends Edge {
  @Property('float') cost!: number;
}

@Model()
export class Supplier extends Entity {
  @Property('string', { unique: true }) code!: string;
}

@Model(false)
export class Size extends Entity {
  @Property('string') label!: string;
  @Property('integer') grams!: number;
}

@Model({ behaviours: [timestamps({ created: false })] })
export class Product extends Entity {
  @Property('string', { unique: true }) sku!: string;
  @Property('string', { required: true }) name!: string;
  @Property('string', { unique: true }) barcode!: string;
  @Property('float') price!: number;
  @Property('datetime') listedAt!: Date;
  @Property('datetime', { readonly: true }) updatedAt!: Date;
  @Child(() => Category, { nullable: true }) category!: Category | null;
  @Child(() => Size, { nullable: true }) box!: Size | null;
  @Child(() => [Size]) sizes!: Size[];
  @Child(() => [Supplier], { edge: () => Offer }) suppliers!: WithEdge<Supplier[], Offer>;
}
