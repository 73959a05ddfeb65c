import { Child, Entity, Model, Property } from 'holon-ogm';

// The fields have the names of the files' columns, so only a column that refers to another file needs a new name.

@Model()
export class Category extends Entity {
  @Property('integer', { key: true }) categoryID!: number;
  @Property('string') categoryName!: string;
  @Property('string') description!: string;
}

/** Without `@Model`, it only lends its fields to suppliers and customers. */
abstract class Company<Id extends number | string> extends Entity<Id> {
  @Property('string') companyName!: string;
  @Property('string') contactName!: string;
  @Property('string') contactTitle!: string;
  @Property('string') address!: string;
  @Property('string') city!: string;
  @Property('string') region!: string;
  @Property('string') postalCode!: string;
  @Property('string') country!: string;
  @Property('string') phone!: string;
  @Property('string') fax!: string;
}

@Model()
export class Supplier extends Company<number> {
  @Property('integer', { key: true }) supplierID!: number;
  @Property('string') homePage!: string;
}

@Model()
export class Customer extends Company<string> {
  @Property('string', { key: true }) customerID!: string;
}

@Model()
export class Product extends Entity {
  @Property('integer', { key: true }) productID!: number;
  @Property('string') productName!: string;
  @Property('string') quantityPerUnit!: string;
  @Property('float') unitPrice!: number;
  @Property('integer') unitsInStock!: number;
  @Property('integer') unitsOnOrder!: number;
  @Property('integer') reorderLevel!: number;
  @Property('boolean') discontinued!: boolean;
  @Child(() => Supplier) supplier!: Supplier;
  @Child(() => Category) category!: Category;
}

/** Owned by its order. */
@Model(false)
export class OrderLine extends Entity {
  @Property('float') unitPrice!: number;
  @Property('integer') quantity!: number;
  @Property('float') discount!: number;
  @Child(() => Product) product!: Product;
}

@Model()
export class Order extends Entity {
  @Property('integer', { key: true }) orderID!: number;
  @Property('integer') employeeID!: number;
  @Property('date') orderDate!: string;
  @Property('date') requiredDate!: string;
  @Property('date') shippedDate!: string;
  @Property('integer') shipVia!: number;
  @Property('float') freight!: number;
  @Property('string') shipName!: string;
  @Property('string') shipAddress!: string;
  @Property('string') shipCity!: string;
  @Property('string') shipRegion!: string;
  @Property('string') shipPostalCode!: string;
  @Property('string') shipCountry!: string;
  @Child(() => Customer, { nullable: true }) customer!: Customer | null;
  @Child(() => [OrderLine]) lines!: OrderLine[];
}
