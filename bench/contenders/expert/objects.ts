// The classes that the expert's code would have in place of models.
import type { OrderKind } from '../../data/seed.js';

export class Country {
  constructor(
    public id: number,
    public version: number,
    public code: string,
  ) {}
}

export class City {
  constructor(
    public id: number,
    public version: number,
    public name: string,
    public country: Country,
  ) {}
}

export class Address {
  constructor(
    public id: number,
    public line1: string,
    public zip: string,
    public city: City,
  ) {}
}

export class Book {
  constructor(
    public id: number,
    public version: number,
    public title: string,
    public year: number,
  ) {}
}

export class User {
  constructor(
    public id: number,
    public version: number,
    public name: string,
    public email: string,
    public visits: number,
    public address: Address,
    public books: Book[],
  ) {}
}

export class Line {
  constructor(
    public id: number,
    public sku: string,
    public quantity: number,
  ) {}
}

export class Order {
  constructor(
    public kind: OrderKind,
    public id: number,
    public version: number,
    public lines: Line[],
  ) {}
}

export class Person {
  version = 0;
  name = '';
  friends: Person[] = [];

  constructor(public id: number) {}
}
